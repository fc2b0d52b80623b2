"""The report's verdict and its table of limits. Where a design has several cases, designs count."""

import math
from collections.abc import Mapping
from typing import Any

from soilsweep.analysis.passes import verdict_table
from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.report.subsample import subsample_at
from soilsweep.report.wording import amount_text, case_text, size_text
from soilsweep.study.study import COMBINATION, LOWER_LIMITS


def verdict(view: View, case: Mapping[str, int]) -> dict[str, Any]:
    """Return the verdict in words, a row for each limit, and which limit governs in `case`."""
    *limits, whole = verdict_table(view, view.envelope).to_dict("records")
    passed, failed, unknown = (whole[key] for key in ("pass", "fail", "no_answer"))
    count = passed + failed + unknown
    noun = "case" if not view.envelope else "draw" if "sample" in view.cases else "design"
    if count == 1 and unknown:
        text = f"The {noun} does not pass: some of its cases have no answer."
    elif count == 1:
        text = f"The {noun} passes." if passed else f"The {noun} fails."
    elif passed == count:
        text = f"All {passed:,} {noun}s pass."
    else:
        text = f"{passed:,} of {count:,} {noun}s pass, and {failed:,} fail."
        if unknown:
            text += f" Without an answer, and so not passing: {unknown:,}."
    found = {
        "tone": "pass" if passed == count else "fail",
        "verdict": text,
        "limits": [_limit_row(view, row) for row in limits],
    }
    if not view.envelope:
        return found
    return found | {"scope": _scope(view, noun), "limit": _governing_limit(view, case)}


def _scope(view: View, noun: str) -> str:
    """Word what one design has to pass."""
    sizes = view.sizes(view.envelope)
    positions = [name for name in sizes if name != COMBINATION]
    parts = [f"in every combination ({sizes[COMBINATION]})"] if COMBINATION in sizes else []
    parts += [f"at every {name} ({sizes[name]:,})" for name in positions]
    text = f"A {noun} passes only if it does {' and '.join(parts)}"
    others = math.prod(n for d, n in view.sizes(view.cases).items() if d not in (*sizes, "sample"))
    if noun == "draw" and others > 1:
        text += (
            f". The count is of {view.frame.sizes['sample']:,} draws for each of {others:,} designs"
        )
    return text


def _governing_limit(view: View, case: Mapping[str, int]) -> str:
    names = {key: f"utilisation_{key}" for key in view.study.limits}
    data = subsample_at(view, case, {}).load(list(names.values()))
    return max(names, key=lambda key: data[names[key]].item())


def _limit_row(view: View, counts: dict[Any, Any]) -> dict[str, Any]:
    key, values = counts["limit"], []
    for combination, name in view.study.limit_names(key).items():
        limit = view.study.parameters[name]
        value = "swept" if limit.dimension else amount_text(limit.values, limit.unit)
        values.append(value if combination is None else f"{value} in {combination}")
    row = counts | {
        "value": "at least " * (key in LOWER_LIMITS) + ", ".join(values),
        "utilisation": size_text(counts["utilisation"], "1", 3),
    }
    if view.envelope:
        places = governing(view, f"utilisation_{key}", 1).indices
        row["case"] = case_text(view.frame, {name: int(places[name]) for name in view.envelope})
    return row
