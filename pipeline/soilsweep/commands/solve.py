"""`soilsweep solve`."""

import argparse
from dataclasses import replace
from pathlib import Path

from soilsweep.errors import warn

_WORTH_SHARING = 2.0  # seconds on one core


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="a study file")
    parser.add_argument("--cores", type=int, metavar="N", help="default: all, for long work")


def run(arguments: argparse.Namespace) -> int:
    from threadpoolctl import threadpool_limits

    from soilsweep.report.headline import count_text, reasons_text
    from soilsweep.report.tally import Tally
    from soilsweep.study.input_warnings import input_warnings
    from soilsweep.study.load import load_study
    from soilsweep.sweep.blocks import Blocks
    from soilsweep.sweep.memory import solve_each_block
    from soilsweep.sweep.progress_bar import progress_bar
    from soilsweep.sweep.workers import Workers

    cores = Workers.of(arguments.cores, None).cores
    study = load_study(arguments.study)
    for warning in input_warnings(study):
        warn(warning)
    if arguments.cores is None and study.cases * study.seconds_per_case < _WORTH_SHARING:
        cores = 1
    tally = Tally(study)
    # The blocks and the stations stay those of a run, so that the values do.
    wanted = replace(study, has_fields=False) if tally.peaks else study
    with progress_bar(study.cases) as solved, threadpool_limits(1):
        solve_each_block(wanted, Blocks.of(study), tally.add, solved, cores)
    print(f"{Path(arguments.study).stem}: {count_text(study.cases, tally.failed)}")
    print(reasons_text(tally.failed) + tally.text(), end="")
    return int(tally.failed.total() == study.cases)
