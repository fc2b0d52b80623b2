"""`soilsweep sensitivity`."""

import argparse

from soilsweep.commands import _options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_cube(parser)
    parser.add_argument(
        "variable",
        nargs="?",
        metavar="VAR",
        help="default: the utilisation, or the first field's peak",
    )
    _options.add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    from soilsweep.analysis.sensitivity import sensitivity_with_warning

    table = sensitivity_with_warning(_options.view_of(arguments), arguments.variable)
    _options.print_note(f"Fractions of the variance of {table.attrs['variable']}:")
    _options.print_or_write([table], arguments)
    if "total_low" in table and (table["first_order_high"] - table["first_order_low"]).max() > 0.3:
        _options.print_note(
            "The intervals are wide: a few extreme draws govern, or there are too few."
        )
    return 0
