"""Plain Snakemake on the workflow: in a checkout, and as a module, with the manual's own rule."""

import os
import re
import shutil

import pandas as pd
import pytest

import soilsweep
from support.running import TO_CUBE, run, snakemake, stamps
from support.studies import ROOT, blocks, hetenyi, saved, springs

OWN_RULE, MODULE = blocks("docs/snakemake.md", "python")
TABLE = "tables/beam.csv"


@pytest.fixture
def checkout(tmp_path):
    """Return a function that runs Snakemake in a copy of the project, on the study beam.yaml."""
    for name in ("pipeline", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "Snakefile").write_text(f"{(ROOT / 'Snakefile').read_text()}\n\n{OWN_RULE}")
    saved(springs(), tmp_path / "beam.yaml")
    saved({"studies": ["beam.yaml"], "audit": False}, tmp_path / "config/config.yaml")
    environment = {"PYTHONPATH": str(tmp_path / "pipeline")}
    return lambda *flags, **keys: snakemake(*flags, cwd=tmp_path, environment=environment, **keys)


def settlement_in(path):
    table = pd.read_csv(path)
    return table["value" if "value" in table else "w_peak [mm]"].max()


@pytest.mark.long
def test_a_file_can_be_asked_for_and_nothing_passes_an_old_one_as_new(tmp_path, checkout):
    summary = "results/beam/summary.csv"
    assert "beam: 1 case, all with an answer" in checkout(summary)
    assert settlement_in(tmp_path / summary) == pytest.approx(hetenyi()[0])
    assert not (tmp_path / "results/beam/figures").exists()

    # The solver changes, the study looks older than its results, and Snakemake's records are lost.
    solver = tmp_path / "pipeline/soilsweep/parameters.py"
    solver.write_text(solver.read_text().replace('"MN/m^3": 1e3', '"MN/m^3": 2e3'))
    os.utime(tmp_path / "beam.yaml", (0, 0))
    checkout(summary, "--touch")
    shutil.rmtree(tmp_path / ".snakemake")
    checkout(TABLE)
    assert settlement_in(tmp_path / TABLE) == pytest.approx(hetenyi(k_s=40)[0])
    assert not (tmp_path / summary).exists()


def test_the_linter_misses_only_conda_and_writes_no_results(tmp_path, checkout):
    shutil.copy(ROOT / "Snakefile", tmp_path)
    findings = set(re.findall(r"^ +\* (.*):$", checkout("--lint", status=1), re.MULTILINE))
    assert findings == {"Specify a conda environment or container for each rule."}
    assert not (tmp_path / "results").exists()


@pytest.mark.long
def test_snakemakes_flags(tmp_path, checkout):
    results = tmp_path / "results"
    checkout()
    assert "Nothing to be done" in checkout()
    checkout("--report", "all.html")
    assert "summary.csv" in (tmp_path / "all.html").read_text()

    before = stamps(results / "beam")
    checkout("--forcerun", "plot")
    again = {path.parts[0] for path, stamp in stamps(results / "beam").items() - before.items()}
    assert again == {"figures", "report.html", ".made"}

    saved(springs(k_s=40), tmp_path / "beam.yaml")
    before = stamps(results)
    assert "solve" in checkout("--dry-run")
    assert "solve" in checkout("--dag")
    assert "update pending" in checkout("--summary")
    assert stamps(results) == before

    checkout("--until", "publish")
    assert "beam" not in (results / "index.html").read_text()

    saved(springs(k_s=80), tmp_path / "other.yaml")
    saved({"studies": ["other.yaml"], "out": "elsewhere"}, tmp_path / "mine.yaml")
    checkout("--configfile", "mine.yaml", "--until", "publish")
    assert soilsweep.open_cube(tmp_path / "elsewhere/other").w_peak == pytest.approx(hetenyi(80)[0])


@pytest.mark.long
def test_as_a_module_a_rule_on_the_summary_follows_the_study(tmp_path):
    on_summary = OWN_RULE.replace("cube.done", "summary.csv")
    (tmp_path / "Snakefile").write_text(f"{MODULE}\n{on_summary}")
    table, summary = "tables/footing.csv", "results/footing/summary.csv"
    for k_s in (20, 40):
        saved(springs(k_s), tmp_path / "footing.yaml")
        assert "footing: 1 case" in snakemake(table, cwd=tmp_path)
        for name in (table, summary):
            assert settlement_in(tmp_path / name) == pytest.approx(hetenyi(k_s)[0])
    assert "Nothing to be done" in snakemake(table, cwd=tmp_path)


@pytest.mark.long
def test_a_module_without_its_handlers_resumes_after_a_kill_in_plot(tmp_path):
    (tmp_path / "Snakefile").write_text(MODULE.partition("onstart")[0])
    saved(springs(), tmp_path / "footing.yaml")
    snakemake(cwd=tmp_path)
    (tmp_path / ".snakemake/backups/results/footing/figures").mkdir(parents=True)
    snakemake("--forcerun", "plot", cwd=tmp_path)
    assert "publish" in run("--dag", cwd=tmp_path, module="snakemake")  # without --cores


@pytest.mark.long
@pytest.mark.parametrize("lost", ["report.html", "cube.done", "figures/sketch.png"])
def test_one_run_remakes_every_result_whatever_was_lost_before(tmp_path, lost):
    folder, limit = tmp_path / "results/beam", {"limits": {"w": 1}}
    saved(springs(P=50) | limit, tmp_path / "beam.yaml")
    run("run", "beam.yaml", cwd=tmp_path)
    (folder / lost).unlink()
    saved(springs(P=500) | limit, tmp_path / "beam.yaml")
    run("run", "beam.yaml", cwd=tmp_path)
    for page in (folder / "report.html", tmp_path / "results/index.html"):
        assert "The case fails." in page.read_text(encoding="utf-8")
    assert "Nothing to be done" in run("run", "beam.yaml", cwd=tmp_path)


def test_a_dry_run_takes_a_profiles_cores_and_a_config_file_and_leaves_nothing(work):
    saved({"cores": 5}, work / "mine/config.yaml")
    saved({"scheduler": "local", "job_seconds": 0.001}, work / "scattered.yaml")
    before = set(work.rglob("*"))
    command = ("run", "study.yaml", "--profile", "mine", *TO_CUBE, "--dry-run")
    assert "threads: 5" in run(*command, cwd=work)
    assert "solve-1-of-" in run(*command, "--configfile", "scattered.yaml", cwd=work)
    assert set(work.rglob("*")) == before
