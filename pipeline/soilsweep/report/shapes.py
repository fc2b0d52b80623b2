"""The patches and colours that sketches and plans share."""

from typing import Any

from matplotlib.patches import Ellipse, Patch, Rectangle

from soilsweep.geometry import Box, Footprint

CONCRETE, LOAD, SUPPORT, MOVEMENT = "#9aa5ad", "#b03a2e", "#1f3f5b", "#6a3d9a"


def rectangle(box: Box, **look: Any) -> Rectangle:
    return Rectangle((box.left, box.front), *box.sides, **look)


def footprint_patch(footprint: Footprint, **look: Any) -> Patch:
    box = footprint.box
    return Ellipse(box.centre, *box.sides, **look) if footprint.round else rectangle(box, **look)
