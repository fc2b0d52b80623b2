"""`soilsweep diff`."""

import argparse

from soilsweep.commands import _options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a cube")
    parser.add_argument("b", metavar="B", help="another cube")
    _options.add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    from soilsweep.analysis.diff import diff

    table = diff(arguments.a, arguments.b)
    if table.empty and arguments.format == "table" and not arguments.output:
        print("The cubes have the same inputs, versions and values.")
        return 0
    return _options.print_or_write([table], arguments)
