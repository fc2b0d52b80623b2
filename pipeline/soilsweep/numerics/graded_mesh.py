"""Meshes in one dimension whose elements grow geometrically away from where they must be small."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.parameters import Array

_OFFSETS = np.concatenate([[0], 2.0 ** np.arange(-1, 40)])  # from a refinement, over its size


class Refinement(NamedTuple):
    """Elements are `size` long from `start` to `end`, and longer by `growth` × the distance."""

    start: float
    end: float
    size: float
    growth: float
    far: float = math.inf  # beyond this distance they grow three times as fast
    side: int = 0  # 1 if it holds only from `start` on, and −1 if only up to `end`

    def size_at(self, x: float) -> float:
        return self.size + self.growth * max(self.start - x, x - self.end, 0)


def graded_mesh(lines: Array, refinements: Sequence[Refinement], longest: float) -> Array:
    """Return breaks that include the sorted `lines`, and divide ∫ dx / h evenly between them."""
    everywhere = Refinement(lines[0], lines[-1], longest, 0)
    start, end, size, growth, far, side = np.array([*{everywhere, *refinements}]).T[..., None]
    beside = np.concatenate([start - size * _OFFSETS, end + size * _OFFSETS], axis=None)
    even = np.linspace(lines[0], lines[-1], 33)
    x = np.unique(np.concatenate([beside, even, lines]).clip(lines[0], lines[-1]))
    distance = np.maximum(np.maximum(start - x, x - end), 0)
    sizes = size + growth * (distance + 2 * np.maximum(distance - far, 0))
    excluded = ((side > 0) & (x < start)) | ((side < 0) & (x > end))
    h = np.where(excluded, np.inf, sizes).min(axis=0)
    elements = np.diff(x) / np.sqrt(h[:-1] * h[1:])
    cumulative = np.concatenate([[0], np.cumsum(elements)])

    at_lines = np.interp(lines, x, cumulative)
    counts = np.ceil(np.diff(at_lines) - 1e-6).clip(min=1).astype(int)
    inner = [
        np.linspace(first, last, count + 1)[1:-1]
        for first, last, count in zip(at_lines[:-1], at_lines[1:], counts, strict=True)
    ]
    return np.union1d(lines, np.interp(np.concatenate(inner), cumulative, x))
