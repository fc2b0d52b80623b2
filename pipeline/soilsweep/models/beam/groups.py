"""Loads of a group that rolls on and off the beam."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from soilsweep.models.base import Load
from soilsweep.models.beam.parts import LineLoad

if TYPE_CHECKING:
    from soilsweep.models.beam.layout import Layout

LayoutT = TypeVar("LayoutT", bound="Layout")


def on_beam(layout: LayoutT, points: Sequence[Load], lines: Sequence[LineLoad]) -> LayoutT:
    """Return the layout without whatever part of a group's loads is off the beam."""
    half = layout.half_length
    point_moves = np.array([load.in_group for load in points], dtype=bool)
    off = point_moves & (np.abs(layout.x) > half + layout.position_tolerance)

    line_moves = np.array([load.in_group for load in lines], dtype=bool)
    open_ended = np.array([load.start is None or load.end is None for load in lines], bool)
    clipped = line_moves & (open_ended | (layout.line_end >= layout.line_start))
    start = np.where(clipped, np.clip(layout.line_start, -half, half), layout.line_start)
    end = np.where(clipped, np.clip(layout.line_end, -half, half), layout.line_end)
    cut = np.where(start == layout.line_start, 0, start - layout.line_start)
    gone = clipped & (end <= start)
    return replace(
        layout,
        x=np.where(off, np.clip(layout.x, -half, half), layout.x),
        P=np.where(off, 0, layout.P),
        M=np.where(off, 0, layout.M),
        line_start=start,
        line_end=end,
        q=np.where(gone, 0, layout.q + layout.gradient * cut),
        gradient=np.where(gone, 0, layout.gradient),
    )
