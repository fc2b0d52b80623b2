"""The Snakemake rules and profiles, and what their jobs run. `SNAKEFILE` is public."""

from pathlib import Path

SNAKEFILE = str(Path(__file__).parent / "Snakefile")
