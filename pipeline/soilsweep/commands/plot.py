"""`soilsweep plot`."""

import argparse
from pathlib import Path

from soilsweep.commands import _options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_cube(parser)
    parser.add_argument("variable", metavar="VAR")
    parser.add_argument("--x", metavar="NAME", help="the dimension along the horizontal axis")
    parser.add_argument("--by", metavar="NAME", help="draw a line for each value of this")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help=".png, .svg or .pdf"
    )


def run(arguments: argparse.Namespace) -> int:
    from soilsweep.report.plot import plot_view
    from soilsweep.report.style import save

    save(
        plot_view(_options.view_of(arguments), arguments.variable, arguments.x, arguments.by),
        arguments.output,
    )
    _options.print_note(f"Wrote {arguments.output}")
    return 0
