"""What the explorer needs for a slab: its shapes wherever they differ, and where it has lifted."""

import base64
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from soilsweep.analysis.view import View
from soilsweep.report.case import Case
from soilsweep.report.slab.layout import Layout
from soilsweep.report.slab.lift_off import contact_area_of, lift_off
from soilsweep.report.slab.outputs import MAIN_FIELDS, is_signed, pressure_of

_SHAPES = 8_000  # 0.4 MB as text
_LAYOUTS = 500


def shaping_dimensions(part: View, first: Case) -> list[str]:
    """Return the dimensions along which anything moves on the plan."""
    shapes = _shapes(Layout.of(first))
    return [
        name
        for name in part.cases
        if any(_shapes(_layout(first, {name: index})) != shapes for index in part.indices(name))
    ]


def most_layouts(first: Case) -> int:
    """Return how many layouts like this case's fit in the page."""
    count = sum(map(len, _shapes(Layout.of(first)).values()))
    return min(_LAYOUTS, _SHAPES // count)


def slab_data(part: View, data: xr.Dataset, first: Case, shaping: list[str]) -> dict[str, Any]:
    """Return a layout for each combination of `shaping`, the last changing fastest."""
    fields = [output for output in part.study.outputs if output.field]
    layouts = [
        _layout(first, dict(zip(shaping, indices, strict=True)))
        for indices in itertools.product(*map(part.indices, shaping))
    ]
    sizes = [size if name in shaping else 1 for name, size in part.sizes(part.cases).items()]
    numbers = np.broadcast_to(np.arange(len(layouts)).reshape(sizes), data["status"].shape)
    pressure = pressure_of(fields)
    return {
        "unit": first.length_unit,
        "main": MAIN_FIELDS,
        "pressure": pressure,
        "signed": [output.name for output in fields if is_signed(output)],
        "axes": shaping,
        "layouts": list(map(_shapes, layouts)),
        "lifted": _lifted(data, pressure, [layouts[n] for n in numbers.flat]) if pressure else "",
    }


def _layout(first: Case, changed: Mapping[str, int]) -> Layout:
    return Layout.of(Case(first.study, {**first.indices, **changed}))


def _lifted(data: xr.Dataset, pressure: str, layouts: list[Layout]) -> str:
    """Return a bit for each case and station in base 64, or nothing if none has lifted."""
    x, y = data["x"].values, data["y"].values
    pressures = data[pressure].values.reshape(-1, len(x), len(y))
    cases = zip(layouts, pressures, contact_area_of(data).flat, strict=True)
    lifted = np.array([lift_off(layout, x, y, p, area).where for layout, p, area in cases])
    return base64.b64encode(np.packbits(lifted).tobytes()).decode() if lifted.any() else ""


def _shapes(layout: Layout) -> dict[str, Any]:
    """Return lists of boxes. An edge is a box without area."""
    boxes = {
        "extent": [layout.extent],
        "outline": [layout.structure.outline],
        "edges": [(x0, x1, y0, y1) for (x0, y0), (x1, y1) in layout.edges],
        "cutouts": layout.structure.cutouts,
        "zones": [box for box, _ in layout.zones],
        "voids": layout.voids,
        "supports": layout.structure.supports,
        "rectangles": [load.box for load in layout.loads if not load.round],
        "circles": [load.box for load in layout.loads if load.round],
    }
    return {kind: np.round(np.array(each), 5).tolist() for kind, each in boxes.items()}
