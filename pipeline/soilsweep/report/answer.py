"""The report's opening, and its list of flagged cases, in words."""

from collections import Counter
from typing import Any

import numpy as np

from soilsweep.analysis.passes import verdict_table
from soilsweep.analysis.summary import noted
from soilsweep.analysis.worst import governing
from soilsweep.models.notes import SINGULAR
from soilsweep.report.findings import Findings
from soilsweep.report.infinite_peak import without_finite_peak
from soilsweep.report.subsample import subsample_at
from soilsweep.report.wording import amount_text, case_text, sentence_case
from soilsweep.status import REASONS, Status

_EXAMPLES = 3


def answer(findings: Findings) -> dict[str, Any]:
    """Return the verdict, the governing case, each limit's count and each peak's worst value."""
    view, case = findings.view, findings.governing
    if case is None:
        return {"tone": "fail", "verdict": "No case has an answer.", "case": None}
    at_case = subsample_at(view, case, {}).load([findings.criterion])[findings.criterion]
    largest = at_case.values.flat[np.nanargmax(np.abs(at_case.values))]
    unit = view.unit(findings.criterion)
    found: dict[str, Any] = {
        "case": case_text(view.frame, case),
        "size": f"{at_case.attrs['long_name']} {_size_text(largest, unit)}",
        "peaks": _peaks(findings),
    }
    if findings.criterion != "utilisation":
        name, size = at_case.attrs["long_name"].removeprefix("peak "), amount_text(largest, unit)
        if np.isinf(largest):
            verdict = without_finite_peak(view, findings.criterion.removesuffix("_peak"))
            found |= {"case": None, "explained": sentence_case(SINGULAR.text)}
        else:
            verdict = f"The largest {name} is {size}."
        return found | {"tone": "plain", "verdict": f"{verdict} No limits are set."}
    limits = verdict_table(view).to_dict("records")
    passed, failed, unknown = (limits[-1][key] for key in ("pass", "fail", "no_answer"))
    if view.count == 1:
        verdict = "The case passes." if passed else "The case fails."
    elif passed == view.count:
        verdict = f"All {passed:,} cases pass."
    else:
        verdict = f"{passed:,} of {view.count:,} cases pass, and {failed:,} fail."
        if unknown:
            verdict += f" Without an answer, and so not passing: {unknown:,}."
    for row in limits[:-1]:
        row["utilisation"] = _size_text(row["utilisation"], "1", 3)
        values = []
        for combination, name in view.study.limit_names(row["limit"]).items():
            limit = view.study.parameters[name]
            value = "swept" if limit.dimension else amount_text(limit.values, limit.unit)
            values.append(value if combination is None else f"{value} in {combination}")
        row["value"] = ", ".join(values)
    return found | {
        "tone": "pass" if passed == view.count else "fail",
        "verdict": verdict,
        "limits": limits[:-1],
    }


def _size_text(value: float, unit: str, digits: int = 4) -> str:
    """Word a size, and never round a failing utilisation down to 1."""
    while unit == "1" and value > 1 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    return f"{value:.{digits}g}" if digits > 6 else amount_text(value, unit, digits)


def _peaks(findings: Findings) -> list[dict[str, Any]]:
    view, rows = findings.view, []
    for name in findings.peaks:
        best = governing(view, name, 0, carry=[f"{name}_{station}" for station in view.stations])
        places = zip(view.stations, best.carried.values(), strict=True)
        rows.append(
            {
                "name": sentence_case(
                    view.variables[name].attrs["long_name"].removeprefix("peak ")
                ),
                "value": amount_text(best.value, view.unit(name)),
                "place": ", ".join(
                    f"{station} = {amount_text(value, view.unit(station), 3)}"
                    for station, value in places
                ),
                "case": case_text(view.frame, {d: int(index) for d, index in best.indices.items()}),
            }
        )
    return [row for row in rows if not row["value"].startswith("nan")]


def flagged(findings: Findings) -> list[dict[str, Any]]:
    """Return each reason for a warning or for no answer, with its count and first cases."""
    view = findings.view
    counts: Counter[str] = Counter()
    examples: dict[str, list[str]] = {}
    sized = {note.text: note.least for note in view.model.notes if note.least}
    for batch in view.batches([*findings.peaks, *sized.values()]):
        status = batch.data["status"].values
        masks = {
            REASONS[Status(code)]: status == code for code in np.unique(status) if code != Status.OK
        }
        masks |= {note.text: mask for note, mask in noted(view, batch.data).items()}
        for reason, mask in masks.items():
            counts[reason] += int(np.sum(mask))
            listed = examples.setdefault(reason, [])
            for place in np.argwhere(mask)[: _EXAMPLES - len(listed)]:
                listed.append(
                    case_text(
                        view.frame,
                        {
                            d: batch.region[d].start + i
                            for d, i in zip(view.cases, place, strict=True)
                        },
                    )
                )
    sizes = {}
    for text, name in sized.items():
        if counts[text] and (least := governing(view, name, -1).value) < 0:
            sizes[text] = f" (down to {amount_text(least, view.unit(name), 2)})"
    return [
        {
            "reason": sentence_case(reason) + sizes.get(reason, ""),
            "count": count,
            "examples": examples[reason],
            "answered": reason not in REASONS.values(),
        }
        for reason, count in counts.items()
        if count
    ]
