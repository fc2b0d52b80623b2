"""The report's verdict and its table of limits. Where a design has several cases, designs count."""

from typing import Any

import numpy as np

from soilsweep.analysis.passes import verdict_table
from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.report.headline import Headline, Words
from soilsweep.report.subsample import subsample_at
from soilsweep.report.wording import amount_text
from soilsweep.study.study import LOWER_LIMITS


def verdict(view: View) -> Words:
    """Return the verdict in words, and a row for each limit."""
    *limits, whole = verdict_table(view, view.envelope).to_dict("records")
    rows = [counts | _limit_row(view, counts["limit"]) for counts in limits]
    return Headline(view.study).verdict(whole["pass"], whole["fail"], whole["no_answer"], rows)


def _limit_row(view: View, key: str) -> dict[str, Any]:
    values = []
    for combination, name in view.study.limit_names(key).items():
        limit = view.study.parameters[name]
        value = "swept" if limit.dimension else amount_text(limit.values, limit.unit)
        values.append(value if combination is None else f"{value} in {combination}")
    row: dict[str, Any] = {"value": "at least " * (key in LOWER_LIMITS) + ", ".join(values)}
    best = governing(view, f"utilisation_{key}", 1)
    if np.isnan(best.value):
        return row
    case = {name: int(best.indices[name]) for name in view.cases}
    data = subsample_at(view, case, {}).load([n for n in view.variables if not view.is_field(n)])
    numbers = {str(name): each.values[(0,) * len(case)] for name, each in data.data_vars.items()}
    return row | Headline(view.study).limit(key, case, numbers)
