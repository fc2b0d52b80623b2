"""Warnings for questions whose answer covers less than the cube's verdict does."""

import contextlib
from collections.abc import Sequence

import numpy as np

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.view import View
from soilsweep.errors import UserError, warn
from soilsweep.parameters import Array
from soilsweep.study.describe import value_text
from soilsweep.study.limits import bounded_name, demand
from soilsweep.study.study import LOWER_LIMITS
from soilsweep.study.verdict.rule import CRITICAL, DEMAND_CAUSE

_NOTICEABLE = 0.01


def warn_of_narrowed_travel(view: View) -> None:
    """Warn if only some steps of a moving group are kept, since each covers the way to the next."""
    named = view.condition.names if view.condition else ()
    for shift in (name.removeprefix(CRITICAL) for name in view.critical_places):
        along = view.study.parameters[shift].dimension or ""
        if shift in named or view.frame.sizes.get(along, 0) < len(view.study.dimensions[along]):
            warn(
                f"only some steps of {shift} are kept, and each covers the way to the study's next "
                "step and no more, so a pass here may not be one for the range between them. For "
                "that, make the range's ends the first and the last step of the study"
            )


def warn_of_greater_demands(view: View, variables: Sequence[str]) -> None:
    """Warn where a peak that was asked for is less than what its limit is compared with."""
    if DEMAND_CAUSE not in view.cube:
        return
    asked = {name.removesuffix(end) for name in variables for end in ("_peak", "_min", "_max")}
    with contextlib.suppress(UserError):  # the package of its ground may be missing
        for key, outputs in view.study.limits.items():
            names = [f"demand_{key}", *(bounded_name(key, output) for output in outputs)]
            is_stored = all(name in view.cube for name in names)
            if not (is_stored and asked & {output.name for output in outputs}):
                continue
            sign = -1 if key in LOWER_LIMITS else 1
            own = governing = -np.inf
            for batch in view.batches(names):
                peaks = demand(key, outputs, {name: batch.data[name].values for name in names})
                own = _greatest(view, batch, sign * peaks, own)
                governing = _greatest(view, batch, sign * batch.data[names[0]].values, governing)
            if governing - own > _NOTICEABLE * abs(own):
                size = value_text(float(f"{sign * governing:.4g}"), view.unit(names[0]))
                warn(
                    f"between a group's steps or without tension, {key} reaches {size}, which "
                    f"this table leaves out. For design, ask for {names[0]}"
                )


def _greatest(view: View, batch: Batch, values: Array, so_far: float) -> float:
    return float(np.fmax.reduce(values, None, initial=so_far, where=batch.kept(view.cases)))
