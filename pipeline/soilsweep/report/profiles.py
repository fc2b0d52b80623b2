"""Figures of the fields along the stations."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from soilsweep.analysis.percentiles import percentiles_of, worse_side
from soilsweep.analysis.view import View
from soilsweep.report import drawing, style
from soilsweep.report.subsample import BESIDE, drawn_fields, is_continuous
from soilsweep.report.wording import held_text, step_text


@style.look()
def profiles(view: View, x: str, by: str | None) -> Figure:
    """Draw each field along the station `x`, with a line for each value of `by`."""
    names, data = drawn_fields(view), view.load(view.fields)
    compared = by is not None and len(names) == 1 and not is_continuous(view, by)
    title = "Profiles" + (f" for values of {by}" if by else "")
    count = len(names) + 1 if compared else len(names)
    figure, panels = style.panels(count, title, _held(view, x, by))
    for axes, name in zip(panels, names, strict=False):
        band = (data[f"{name}_low"], data[f"{name}_high"]) if f"{name}_low" in data else ()
        drawing.lines(axes, data[name], x, by, band)
        if BESIDE.get(name) in data:
            drawing.bare_ground(axes, data[BESIDE[name]], x, by)
        if band:
            axes.fill([], [], color="0.5", alpha=0.3, label="95% confidence")
    if compared and by is not None:
        drawing.lines(panels[-1], _difference(data[names[0]], by), x, by)
    style.legend(figure)
    return figure


@style.look()
def differences(views: dict[str, View], x: str, between: str) -> Figure:
    """Draw how far the last value of `between` is from the first, with a panel for each view."""
    first, *_, last = next(iter(views.values())).frame[between].values
    figure, panels = style.panels(len(views), f"Difference of {last} from {first}")
    for axes, (by, view) in zip(panels, views.items(), strict=True):
        field = view.load(view.fields)[view.fields[0]]
        drawing.lines(axes, _difference(field, between).isel({between: -1}), x, by)
        axes.set_title(_held(view, x, by, between))
        axes.legend(fontsize=8)
    return figure


@style.look()
def percentile_profiles(view: View, x: str) -> Figure:
    """Draw each field's median over the draws, within its 5th and 95th percentiles."""
    names = drawn_fields(view)
    data = view.load(view.fields).transpose(..., "sample")
    left_out = int(data[names[0]].isnull().all(x).sum())
    title = f"Median profiles, and 5th to 95th percentiles, of {data.sizes['sample']:,} draws"
    if left_out:
        title += f"; {left_out:,} without an answer rank as the worst"
    figure, panels = style.panels(len(names), title, _held(view, x, "sample"))
    for axes, name in zip(panels, names, strict=True):
        frame = data[name].isel(sample=0, drop=True)
        draws, status = data[name].values, data["status"].broadcast_like(data[name]).values
        found = percentiles_of(draws, status, (50, 5, 95), worse_side(view, name, draws))
        median, *band = (frame.copy(data=part) for part in found)
        drawing.lines(axes, median, x, None, tuple(band))
        if BESIDE.get(name) in data:
            drawing.bare_ground(axes, data[BESIDE[name]].median("sample"), x, None)
    style.legend(figure)
    return figure


@style.look()
def field_contours(view: View) -> Figure:
    """Draw the contours of each field, for one case."""
    names = drawn_fields(view)
    data = view.load(names)
    figure, panels = style.panels(len(names), "Contours", _held(view, *view.stations))
    for axes, name in zip(panels, names, strict=True):
        drawing.contours(axes, data[name], view.stations[0], view.stations[1])
    return figure


@style.look()
def compared_contours(view: View, by: str) -> Figure:
    """Draw one field on one scale, for each value of `by`. In the ground, stress bulbs."""
    name = "sigma_z" if "sigma_z" in view.fields else view.fields[0]
    data = view.load([name])[name]
    title = f"Contours of {data.attrs['long_name']} for values of {by}"
    figure, panels = style.panels(data.sizes[by], title, _held(view, by, *view.stations))
    for index, axes in enumerate(panels):
        drawing.contours(
            axes, data.isel({by: index}), view.stations[0], view.stations[1], among=data
        )
        axes.set_title(step_text(data, by, index))
    return figure


def _held(view: View, *free: str | None) -> str:
    return held_text(view.frame, view.cases + view.stations, *free)


def _difference(data: xr.DataArray, by: str) -> xr.DataArray:
    """Return how far each theory or ground is from the first."""
    first = data.isel({by: 0}, drop=True)
    with np.errstate(all="ignore"):
        difference = (100 * (data / first - 1)).where(np.isfinite(first) & (first != 0))
    labels = {"units": "%", "long_name": f"difference from {data[by].values[0]}"}
    return difference.rename("difference").drop_attrs(deep=False).assign_attrs(labels)
