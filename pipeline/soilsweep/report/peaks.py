"""Figures of the peaks, over one or two swept dimensions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from soilsweep.analysis.designs import worst_of
from soilsweep.analysis.view import View
from soilsweep.report import drawing, style
from soilsweep.report.wording import held_text, over_text


@style.look()
def peak_panels(
    view: View, peaks: list[str], x: str, other: str | None, as_map: bool, over: Sequence[str]
) -> Figure | None:
    """Draw the size of each peak that is finite anywhere, or nothing if none is."""
    scalars = [name for name in (*view.model.reserves, "utilisation") if name in view.variables]
    cases = view.load([*peaks, *scalars])
    data = {name: worst_of(view, cases[name], over) for name in [*peaks, *scalars]}
    for name in peaks:
        label = f"size of the {data[name].attrs['long_name']}"
        data[name] = data[name].assign_attrs(long_name=label)
    names = [name for name in [*peaks, *scalars] if np.isfinite(data[name]).any()]
    # A base that stays in full contact needs no panel.
    names = [n for n in names if n not in view.model.reserves or data[n].min() < data[n].max()]
    if not names:
        return None
    held = held_text(view.frame, view.cases, x, other, *over)
    title = f"Peaks over {x}" + (f" and {other}" if other else "") + over_text(over)
    figure, panels = style.panels(len(names), title, held)
    for axes, name in zip(panels, names, strict=True):
        if as_map and other is not None:
            drawing.case_map(axes, data[name], x, other)
            if "utilisation" in data:
                drawing.limit_line(axes, data["utilisation"], x, other)
        else:
            drawing.lines(axes, data[name], x, other)
            if name == "utilisation":
                axes.axhline(1, color=style.FAIL, linewidth=1, label="limit")
    style.legend(figure)
    return figure
