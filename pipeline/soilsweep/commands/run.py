"""`soilsweep run`."""

import argparse
import shutil
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.sweep.workers import require_extra, scheduler_address
from soilsweep.workflow import SNAKEFILE

_OWN_PROFILES = {
    "slurm": ["snakemake_executor_plugin_slurm"],
    "jobqueue": ["dask_jobqueue", "cryptography"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Anything after -- goes to Snakemake, as in: soilsweep run study.yaml -- --dry-run"
    )
    parser.add_argument(
        "studies", nargs="+", metavar="STUDY", help="a study file, or a cube to rerun"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("results"),
        metavar="DIR",
        help="results go to DIR/<file stem>/ (default: results)",
    )
    parser.add_argument(
        "--cores",
        type=int,
        metavar="N",
        help="default: all; with slurm, the cores of each job; with jobqueue, the workers",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on a running dask cluster")
    parser.add_argument(
        "--profile", metavar="NAME", help="slurm, jobqueue, or a Snakemake profile of your own"
    )


def run(arguments: argparse.Namespace) -> int:
    options, config = _placement(arguments.cores, arguments.scheduler, arguments.profile)
    from soilsweep.workflow.launch import launch

    return launch(arguments.studies, arguments.out, options, config, arguments.passed_on)


def _placement(
    cores: int | None, scheduler: str | None, profile: str | None
) -> tuple[list[str], list[str]]:
    """Return Snakemake's options, and entries of its config, that say where the work runs."""
    options, config = [], []
    if cores is not None and cores < 1:
        raise UserError(f"--cores is {cores}, but it must be at least 1")
    if scheduler:
        if profile in _OWN_PROFILES:
            message = "--scheduler and this --profile each say where blocks are solved; give one"
            raise UserError(message)
        config.append(f"scheduler={scheduler_address(scheduler)}")
    if profile:
        options += ["--profile", _found_profile(profile)]
    if cores and profile in _OWN_PROFILES:
        config.append(f"job_cores={cores}")
    elif cores:
        options += ["--cores", str(cores)]
    return options, config


def _found_profile(name: str) -> str:
    if name in _OWN_PROFILES:
        for module in _OWN_PROFILES[name]:
            require_extra(module, f"--profile {name}")
        if shutil.which("sbatch") is None:
            raise UserError(f"--profile {name} needs Slurm, but there is no sbatch on the PATH")
        return str(Path(SNAKEFILE).parent / "profiles" / name)
    from snakemake.cli import get_profile_dir

    if get_profile_dir(name) is None:
        raise UserError(f"there is no profile {name!r}; give slurm, jobqueue, or one of your own")
    return name
