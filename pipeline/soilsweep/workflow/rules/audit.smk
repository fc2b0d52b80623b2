from soilsweep.sweep.provenance import code_hash, solver_hash

AUDIT = f"{run.out}.soilsweep/audit-{solver_hash()}-{code_hash('audit', 'papers')}"


rule audit:
    """The papers' numbers beside ours."""
    output:
        table=report(f"{run.out}audit/audit.csv", category="audit"),
        of_this_code=touch(f"{AUDIT}.done"),
    log:
        f"{AUDIT}.log",
    localrule: True
    shell:
        command("audit", output="{output.table:q}")
