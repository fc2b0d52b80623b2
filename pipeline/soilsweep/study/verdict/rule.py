"""Which cases and designs pass. A utilisation of NaN stands for no answer, and never passes."""

from collections import Counter
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Array
from soilsweep.status import Status, Statuses, first_failure
from soilsweep.study.limits import bounded_name, demand
from soilsweep.study.study import LOWER_LIMITS, Study

Values = Mapping[Any, Any]  # a block or a Dataset

DEMAND_CAUSE = "demand_cause"
CRITICAL = "critical_"  # before the name of a group's shift


class Verdict(IntEnum):
    NO_ANSWER = 0
    PASS = 1
    FAIL = 2


# By verdict. A design takes the most severe of its cases': a failure, and else no answer.
SEVERITY = np.argsort([Verdict.PASS, Verdict.NO_ANSWER, Verdict.FAIL]).astype(np.int8)


def passing(utilisation: Any) -> Any:
    return utilisation <= 1


def failing(utilisation: Any) -> Any:
    return utilisation > 1


def verdict_of(utilisation: Array) -> NDArray[np.int8]:
    verdict = np.select([passing(utilisation), failing(utilisation)], [Verdict.PASS, Verdict.FAIL])
    return verdict.astype(np.int8)


def is_judgement(name: str) -> bool:
    """Return whether `judge` makes this variable."""
    return name.startswith(("utilisation", "verdict", CRITICAL))


def judged_from(study: Study) -> list[str]:
    """Return the variables that `judge` reads."""
    if study.has_demands:
        ends = ["", *(f"_{shift}" for shift in study.moving_shifts)]
        return [*(f"demand_{key}{end}" for key in study.limits for end in ends), DEMAND_CAUSE]
    return bounded_peaks(study)


def bounded_peaks(study: Study) -> list[str]:
    return [bounded_name(key, each) for key, outputs in study.limits.items() for each in outputs]


def demand_of(study: Study, key: str, values: Values) -> Any:
    """Return the number that is compared with a limit."""
    return values[f"demand_{key}"] if study.has_demands else demand(key, study.limits[key], values)


def judge(
    study: Study, parameter: Callable[[str], NDArray[Any]], values: Values
) -> dict[str, NDArray[Any]]:
    """Return the utilisations, the verdict, and where the groups are when the worst occurs.

    `parameter` gives a parameter's values for the cases, by its name.
    """
    utilisations = {}
    for key in study.limits:
        size, limit = demand_of(study, key, values), study.limit(key, parameter)
        with np.errstate(all="ignore"):
            ratio = limit / size if key in LOWER_LIMITS else size / limit
        ratio = np.where(np.isinf(limit) & ~np.isnan(size), 0, ratio)
        # A peak that is exactly at its limit passes, whichever way it was rounded.
        ratio = np.where(np.abs(ratio - 1) < 1e-11, 1.0, ratio)
        if study.has_demands:  # a part of the demand can prove a failure, but not a pass
            ratio = np.where((values[DEMAND_CAUSE] == Status.OK) | failing(ratio), ratio, np.nan)
        utilisations[f"utilisation_{key}"] = ratio
    by_limit = np.stack(np.broadcast_arrays(*utilisations.values()))
    utilisation = design_utilisation(by_limit, 0)
    judged: dict[str, NDArray[Any]] = utilisations | {"utilisation": utilisation}
    judged["verdict"] = verdict_of(utilisation)
    for shift in study.moving_shifts:
        places = np.stack([values[f"demand_{key}_{shift}"] for key in study.limits])
        governing = np.nan_to_num(by_limit).argmax(axis=0, keepdims=True)
        place = np.take_along_axis(places, governing, axis=0)[0]
        judged[CRITICAL + shift] = np.where(np.isnan(utilisation), np.nan, place)
    return judged


def governing_case(utilisation: Array) -> NDArray[np.intp]:
    """Return the case that decides each design, along the last axis.

    That is the worst failure, or else a case without an answer, or else the nearest to failing.
    """
    just_failing = np.nextafter(1, 2)
    rank = np.where(failing(utilisation), 2 * utilisation, utilisation)
    return np.asarray(np.where(np.isnan(rank), just_failing, rank).argmax(axis=-1))


def design_utilisation(utilisation: Array, axis: int | tuple[int, ...] = -1) -> Array:
    """Return the utilisation of the governing case: NaN if none fails and any lacks an answer."""
    known = np.fmax.reduce(utilisation, axis)
    return np.asarray(np.where(failing(known), known, utilisation.max(axis)))


def cause_of(values: Values) -> Statuses:
    """Return why each case lacks its fields, or else a part of its demands; OK if neither."""
    names = [name for name in ("cause", "status", DEMAND_CAUSE) if name in values]
    return first_failure(*(np.asarray(values[name]) for name in names))


def count_causes(values: Values) -> Counter[int]:
    """Count the cases by why they have no answer. One that is known to fail has its answer."""
    cause = cause_of(values)
    if "verdict" in values:
        cause = np.where(values["verdict"] == Verdict.FAIL, Status.OK, cause)
    return Counter({code: int(n) for code, n in enumerate(np.bincount(cause.ravel())) if n})
