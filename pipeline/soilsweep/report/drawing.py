"""One panel: lines, a map of cases, or contours of a field."""

from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from soilsweep.analysis.tables import flag_meanings
from soilsweep.parameters import Array
from soilsweep.report.style import FAIL, NO_ANSWER, colours
from soilsweep.report.subsample import is_logarithmic, spaced_positions
from soilsweep.report.wording import (
    amount_text,
    axis_label,
    is_real_valued,
    sentence_case,
    step_text,
)
from soilsweep.study.verdict.rule import failing, passing

BARE_GROUND: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 1.3}

_DASHES = ("-", "--", "-.", ":")
_MARKED_POINTS = 15
_NAMED_TICKS = 12
_LETTERS_ACROSS = 40  # of a panel
_TICKED_CELLS = 7


def place_along(axis: Axis, coordinate: xr.DataArray) -> Array:
    """Label an axis for a coordinate, and return where its values lie on it."""
    values = coordinate.values
    if not (is_real_valued(values) and np.isfinite(values).all()):
        ticks = spaced_positions(
            len(values), _NAMED_TICKS * (2 if values.dtype.kind in "OUT" else 1)
        )
        names = [amount_text(values[tick], "1")[:18] for tick in ticks]
        is_crowded = len(names) > 4 and len(names) * max(map(len, names)) > _LETTERS_ACROSS
        axis.set_ticks(ticks, names, rotation=90 * (is_crowded and not isinstance(axis, YAxis)))
        axis.set_label_text(axis_label(coordinate))
        return np.arange(len(values), dtype=float)
    if is_logarithmic(values):
        log_scale(axis, values)
    axis.set_label_text(axis_label(coordinate))
    axis.set_inverted(isinstance(axis, YAxis) and coordinate.attrs.get("positive") == "down")
    return np.asarray(values)


def log_scale(axis: Axis, values: Array) -> None:
    axis.axes.set(**{"yscale" if isinstance(axis, YAxis) else "xscale": "log"})
    if values.max() < 300 * values.min():
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def label_values(axes: Axes, data: xr.DataArray) -> None:
    """Name the variable on the vertical axis, and draw deflection downward."""
    axes.set(title=sentence_case(data.attrs["long_name"]), ylabel=axis_label(data))
    axes.yaxis.set_inverted(data.attrs.get("positive") == "down")
    axes.grid(True)
    if words := flag_meanings(data):
        axes.set_yticks(list(words), list(words.values()))


def lines(
    axes: Axes, data: xr.DataArray, x: str, by: str | None, band: tuple[xr.DataArray, ...] = ()
) -> None:
    """Draw a line along `x` for each value of `by`, perhaps with a band from low to high."""
    places = place_along(axes.xaxis, data[x])
    order = np.argsort(places)
    curves, *bounds = (_rows(part, x, by)[:, order] for part in (data, *band))
    ordered = by is not None and is_real_valued(data[by].values)
    joined = is_real_valued(data[x].values)
    for number, colour in enumerate(colours(len(curves), ordered)):
        style: dict[str, Any] = {
            "color": colour,
            "marker": "o" if len(places) <= _MARKED_POINTS or not joined else "",
            "markersize": 4,
        }
        dashes = _DASHES[0 if ordered else number % len(_DASHES)]
        style["linestyle"] = dashes if joined else ""
        label = None
        if by is not None:
            label = step_text(data, by, number)
            if np.isnan(curves[number]).all():
                label += ": no answer"
        axes.plot(places[order], _finite(curves[number]), label=label, **style)
        if bounds:
            _band(axes, places[order], curves[number], bounds[0][number], bounds[1][number], colour)
    known = curves[np.isfinite(curves)]
    if axes.get_xscale() == "log" and known.size and 0 < 1e3 * known.min() < known.max():
        log_scale(axes.yaxis, known)
    elif known.size and np.ptp(known) < 1e-6 * np.abs(known).max():  # level, but for rounding
        axes.set_ylim(*sorted([0.9 * known[0], 1.1 * known[0]]))
    label_values(axes, data)
    for place in places[order][np.isinf(curves).any(axis=0)][:_MARKED_POINTS]:
        axes.axvline(place, color=FAIL, linestyle=":", linewidth=1, label="infinite here")


def bare_ground(axes: Axes, data: xr.DataArray, x: str, by: str | None) -> None:
    """Add the bare ground's settlement to `lines` of the deflection: once, if it is the same."""
    data = data.sortby(x)
    curves = _rows(data, x, by)
    known = curves[~np.isnan(curves).all(axis=1)]
    shades = colours(len(curves), by is not None and is_real_valued(data[by].values))
    if np.allclose(known, known[:1]):
        curves, shades = known[:1], ["0.3"] * len(known[:1])
    for curve, colour in zip(curves, shades, strict=True):
        axes.plot(data[x].values, curve, color=colour, gid="bare ground", **BARE_GROUND)
    axes.plot([], [], color="0.3", label="bare ground", **BARE_GROUND)
    axes.autoscale(axis="y")


def _band(axes: Axes, x: Array, middle: Array, low: Array, high: Array, colour: Any) -> None:
    """Fill from low to high. Where one end has no finite value, fill up to the panel's edge."""
    known = _finite(np.array([middle, low, high]))
    if np.isnan(known).all():
        return
    margin = 0.2 * (np.nanmax(known) - np.nanmin(known))
    edges = np.nanmin(known) - margin, np.nanmax(known) + margin
    missing = np.isnan(known[1:]) & ~np.isnan(known[0])
    low, high = (np.where(missing[k], edges[k], known[k + 1]) for k in (0, 1))
    axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
    if missing.any():
        axes.set_ylim(*edges)


def case_map(axes: Axes, data: xr.DataArray, x: str, y: str) -> None:
    """Colour a cell for each case. Cases without a finite answer stay grey."""
    across, up, values = _grid(axes, data, x, y)
    axes.set(facecolor=NO_ANSWER, title=sentence_case(data.attrs["long_name"]))
    edges = _edges(across, axes.get_xscale() == "log"), _edges(up, axes.get_yscale() == "log")
    mesh = axes.pcolormesh(*edges, _finite(values), rasterized=True)
    for axis, places, name in ((axes.xaxis, across, x), (axes.yaxis, up, y)):
        drawn = np.log(places) if axis.get_scale() == "log" else places
        if (
            np.diff(drawn).min() * _TICKED_CELLS >= np.ptp(drawn)
            and np.isin(places, data[name].values).all()
        ):
            axis.set_ticks(places, [f"{place:.3g}" for place in places])
    bar = axes.figure.colorbar(mesh, ax=axes, label=axis_label(data))
    if words := flag_meanings(data):
        mesh.set_clim(min(words), max(words))
        bar.set_ticks(list(words), labels=list(words.values()))
    if not np.isfinite(values).all():
        axes.fill([], [], color=NO_ANSWER, label="no finite answer")


def limit_line(axes: Axes, utilisation: xr.DataArray, x: str, y: str) -> None:
    """Trace where the utilisation is 1."""
    across, up, values = _grid(axes, utilisation, x, y)
    if passing(values).any() and failing(values).any():
        axes.contour(across, up, _finite(values), [1], colors=FAIL, linewidths=2)
        axes.plot([], [], color=FAIL, linewidth=2, label="a limit is reached")


def contours(
    axes: Axes, data: xr.DataArray, x: str, y: str, among: xr.DataArray | None = None
) -> None:
    """Fill contours of a field, on the scale of `among` if panels are to be compared."""
    across, up, values = _grid(axes, data, x, y)
    axes.set(facecolor=NO_ANSWER, title=sentence_case(data.attrs["long_name"]))
    scale = (data if among is None else among).values
    known = scale[np.isfinite(scale)]
    if not known.size:
        return
    # Beside a singularity, a few values would otherwise take up the whole scale.
    low, high = np.percentile(known, [0.5, 99.5] if np.isinf(scale).any() else [0, 100])
    signed = min(-low, high) > 0.2 * max(-low, high)
    ends = (-max(-low, high), max(-low, high)) if signed else (low, high)
    levels = MaxNLocator(12).tick_values(*ends)
    shades = mpl.colormaps["RdBu_r" if signed else "YlGnBu" if high > -low else "YlGnBu_r"]
    extend = "both" if np.isinf(scale).any() else "neither"
    filled = axes.contourf(across, up, _finite(values), levels, cmap=shades, extend=extend)
    axes.contour(filled, colors="0.25", linewidths=0.3, linestyles="-")
    axes.figure.colorbar(filled, ax=axes, label=axis_label(data), shrink=0.8)
    if (
        axes.get_xscale() == axes.get_yscale() == "linear"
        and 0.25 < np.ptp(across) / np.ptp(up) < 4
    ):
        axes.set_aspect("equal")


def _rows(data: xr.DataArray, x: str, by: str | None) -> Array:
    """Return the values with a row for each value of `by`, and a column for each of `x`."""
    leading = [x] if by is None else [by, x]
    return np.asarray(data.transpose(*leading, ...).values, float).reshape(-1, data.sizes[x])


def _grid(axes: Axes, data: xr.DataArray, x: str, y: str) -> tuple[Array, Array, Array]:
    across, up = place_along(axes.xaxis, data[x]), place_along(axes.yaxis, data[y])
    values = _rows(data, x, y)[np.ix_(np.argsort(up), np.argsort(across))]
    return np.sort(across), np.sort(up), values


def _edges(centres: Array, logarithmic: bool) -> Array:
    if logarithmic:
        return np.exp(_edges(np.log(centres), False))
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)
