"""The report's tables of outputs that have a number for each item of a list, such as reactions."""

from typing import Any

from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.report.findings import Findings
from soilsweep.report.subsample import subsample_at
from soilsweep.report.wording import amount_text, sentence_case


def item_tables(findings: Findings) -> list[dict[str, Any]]:
    """Return a table for each such output, unless no case has an answer."""
    view, case = findings.view, findings.governing
    if case is None:
        return []
    return [_table(view, name, case) for name in view.along_items(view.items)]


def _table(view: View, name: str, case: dict[str, int]) -> dict[str, Any]:
    (noun,) = view.items_of(name)
    in_case = subsample_at(view, case, {}).load([name])[name].values.ravel()
    columns = {"Value": in_case}
    if view.count > 1:
        columns = {
            "Governing case": in_case,
            "Least of all cases": governing(view, name, -1, [noun]).value,
            "Greatest of all cases": governing(view, name, 1, [noun]).value,
        }
    rows = {
        label: [amount_text(column[item], view.unit(name)) for column in columns.values()]
        for item, label in enumerate(view.frame[noun].values)
    }
    return {
        "title": sentence_case(view.variables[name].attrs["long_name"]),
        "noun": sentence_case(noun),
        "headings": list(columns),
        "rows": rows,
    }
