"""The report's opening, and its list of flagged cases, in words."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.summary import noted
from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.report.findings import Findings
from soilsweep.report.headline import NO_ANSWER, Headline
from soilsweep.report.infinite_peak import without_finite_peak
from soilsweep.report.subsample import subsample_at
from soilsweep.report.verdict import verdict
from soilsweep.report.wording import amount_text, case_text, sentence_case
from soilsweep.status import REASONS, Status
from soilsweep.study.study import LOWER_LIMITS
from soilsweep.study.verdict.rule import DEMAND_CAUSE, cause_of

_EXAMPLES = 3
_BARE_GROUND = {"deflection_ratio": "greenfield_deflection_ratio"}


def answer(findings: Findings) -> dict[str, Any]:
    """Return the verdict, the governing case, each limit's count and each peak's worst value."""
    view, case = findings.view, findings.governing
    if case is None:
        return NO_ANSWER
    at_case = subsample_at(view, case, {}).load([findings.criterion])[findings.criterion]
    largest = at_case.values.flat[np.nanargmax(np.abs(at_case.values))]
    found = Headline(view.study).governing(largest, case)
    found["peaks"] = _peaks(findings) + _numbers(view)
    if findings.criterion == "utilisation":
        return found | verdict(view)
    if np.isinf(largest) and view.study.has_fields:
        text = without_finite_peak(view, findings.criterion.removesuffix("_peak"))
        found["from_stations"] = f"{text} No limits are set."
    return found


def _peaks(findings: Findings) -> list[dict[str, Any]]:
    view, headline, rows = findings.view, Headline(findings.view.study), []
    for name in findings.peaks:
        places = view.peak_places(name.removesuffix("_peak"))
        best = governing(view, name, 0, carry=list(places.values()))
        if not np.isnan(best.value):
            case = {dimension: int(index) for dimension, index in best.indices.items()}
            rows.append(headline.peak(name, float(best.value), case, best.carried))
    return rows


def _numbers(view: View) -> list[dict[str, Any]]:
    """Return the worst of each single number that the study limits, and of the deflection ratio."""
    limited = [o for outputs in view.study.limits.values() for o in outputs]
    names = [output.name for output in limited if not (output.field or output.per)]
    rows = []
    for name in dict.fromkeys([*names, *(name for name in _BARE_GROUND if name in view.variables)]):
        bare = [_BARE_GROUND[name]] if name in _BARE_GROUND else []
        is_least = name in LOWER_LIMITS
        best = governing(view, name, -1 if is_least else 0, carry=bare)
        if np.isnan(best.value):
            continue
        unit, title = view.unit(name), view.variables[name].attrs["long_name"]
        rows.append(
            {
                "name": sentence_case("least " * is_least + title),
                "value": amount_text(best.value, unit),
                "remark": "".join(
                    f"the bare ground's is {amount_text(value, unit)}"
                    for value in best.carried.values()
                ),
                "case": case_text(view.frame, {d: int(index) for d, index in best.indices.items()}),
            }
        )
    return rows


def flagged(findings: Findings) -> list[dict[str, Any]]:
    """Return each reason for a warning or for no answer, with its count and first cases."""
    view = findings.view
    counts: Counter[str] = Counter()
    examples: dict[str, list[list[int]]] = {}
    sized = {note.text: note.least for note in view.model.notes if note.least}
    utilisations = [name for name in view.variables if name.startswith("utilisation_")]
    names = [*findings.peaks, *sized.values(), *utilisations]
    names += view.variables.keys() & {"cause", DEMAND_CAUSE}
    for flags in view.map(partial(_flags, view), names):
        for reason, (count, cases) in flags.items():
            counts[reason] += count
            examples[reason] = sorted([*examples.get(reason, []), *cases])[:_EXAMPLES]
    least = {
        name: float(governing(view, name, -1).value) for text, name in sized.items() if counts[text]
    }
    return [
        Headline(view.study).flag(reason, count, least)
        | {
            "examples": [
                case_text(view.frame, dict(zip(view.cases, case, strict=True)))
                for case in examples[reason]
            ],
        }
        for reason, count in counts.items()
        if count
    ]


def _flags(view: View, batch: Batch) -> dict[str, tuple[int, list[list[int]]]]:
    """Return how many of a batch's cases each reason applies to, and where the first ones are."""
    cause = cause_of(batch.data)
    masks = {REASONS[code]: cause == code for code in np.unique(cause[cause != Status.OK])}
    masks |= {note.text: mask for note, mask in noted(view, batch.data).items()}
    corner = np.array([batch.region[name].start for name in view.cases], dtype=int)
    return {
        reason: (int(np.sum(mask)), (corner + np.argwhere(mask)[:_EXAMPLES]).tolist())
        for reason, mask in masks.items()
    }
