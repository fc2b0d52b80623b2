"""`soilsweep passes`."""

import argparse
import json
import sys

from soilsweep.commands import _options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_cube(parser, where=True)
    _options.add_over(parser)
    _options.add_workers(parser)
    _options.add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    from soilsweep.analysis.passes import verdict_table

    view = _options.view_of(arguments)
    table = verdict_table(view, _options.over_of(view, arguments))
    stored = json.loads(view.cube.attrs.get("verdict_assumptions", "[]"))
    for text in view.study.verdict_assumptions if view.limits else stored:
        print(f"Assumption: {text}.", file=sys.stderr)
    return _options.print_or_write([table], arguments)
