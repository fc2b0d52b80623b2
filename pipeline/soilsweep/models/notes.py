"""What the summary and the report must say of some cases that do have an answer."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from soilsweep.parameters import Array, Mask

# Every infinite slab pulls a little far from its loads. A pull matters from this fraction of the
# peak pressure or, where that is infinite, from a size of its own: in kPa, or as a coefficient.
_PULL_RATIO, _SMALL_PULL, _SMALL_SCALED_PULL = 0.02, 1.0, 0.003


class Note(NamedTuple):
    text: str
    # Given the peaks and `least` by name, in the cube's units, and whether the study is scaled.
    applies: Callable[[Mapping[str, Array], bool], Mask]
    least: str | None = None  # a variable whose least value the report adds to the text


def _has_infinite_peak(values: Mapping[str, Array], scaled: bool) -> Mask:
    peaks = [np.isinf(each) for name, each in values.items() if name.endswith("_peak")]
    return np.asarray(np.any(peaks, axis=0))


def _pulls(values: Mapping[str, Array], scaled: bool) -> Mask:
    peak = np.abs(values["p_peak"])
    small = _SMALL_SCALED_PULL if scaled else _SMALL_PULL
    return np.asarray(-values["p_min"] > np.where(np.isinf(peak), small, _PULL_RATIO * peak))


SINGULAR = Note(
    "a peak is infinite, a true singularity; under a point force, try a circle", _has_infinite_peak
)
PULLING = Note(
    "negative contact pressure: the ground would have to pull, though contact is assumed",
    _pulls,
    "p_min",
)
