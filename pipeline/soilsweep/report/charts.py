"""Design charts: where a limit is reached, and how likely a case is to pass."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.analysis.risk import proportion
from soilsweep.analysis.tables import column_name
from soilsweep.analysis.threshold import threshold_tables
from soilsweep.analysis.view import View
from soilsweep.errors import UserError
from soilsweep.report import drawing, style
from soilsweep.report.subsample import is_continuous, varying
from soilsweep.report.wording import amount_text, axis_label, held_text, step_text

_MOST_LINES = 12
_WITHOUT_CROSSING = {"always passes": "^", "never passes": "v", "no answer": "x"}


@style.look()
def design_chart(view: View, parameter: str, probability: float | None = None) -> Figure:
    """Draw the value of `parameter` at which a limit is reached, along one or two others."""
    if "sample" in view.cases and view.frame.sizes["sample"] > 1 and probability is None:
        raise UserError(
            "a chart of a sampled study needs a probability of passing, as --share 0.95"
        )
    others = [name for name in varying(view, view.cases) if name not in (parameter, "sample")]
    others.sort(key=lambda name: (not is_continuous(view, name), -view.frame.sizes[name]))
    if len(others) > 2 or (len(others) == 2 and view.frame.sizes[others[1]] > _MOST_LINES):
        raise UserError(
            f"a design chart shows one other parameter, and {_MOST_LINES} values of a second, "
            f"but {', '.join(others)} vary. Narrow them with --at"
        )
    table = pd.concat(list(threshold_tables(view, parameter, probability)), ignore_index=True)
    held = held_text(view.frame, view.cases, parameter, "sample", *others)
    title = (
        f"{parameter} at which a limit is reached"
        if probability is None
        else f"{parameter} at which {100 * probability:.4g}% of the draws pass"
    )
    figure, (axes,) = style.panels(1, title, held)
    if others:
        _curves(axes, view, table, parameter, *others)
    else:
        _crossings(axes, view, table, parameter, probability)
        if finding := _finding(view, table, parameter, probability):
            figure.set_label(f"{figure.get_label()}\n{finding}")  # the report opens with it
    style.legend(figure)
    return figure


@style.look()
def probability_chart(view: View, x: str, by: str | None = None) -> Figure:
    """Draw the probability of passing every limit along `x`, with its 95% interval."""
    held = held_text(view.frame, view.cases, x, by, "sample")
    title = (
        f"Probability of passing, from {view.frame.sizes['sample']:,} draws, with its 95% interval"
    )
    figure, (axes,) = style.panels(1, title, held)
    _probability(axes, view, x, by)
    style.legend(figure)
    return figure


@style.look()
def cdf_chart(view: View, name: str) -> Figure:
    """Draw the empirical cumulative distribution of a variable's size over the draws."""
    data = view.load([name])[name]
    values = np.sort(np.abs(data.values.ravel()))
    held = held_text(view.frame, view.cases, "sample")
    title = f"Spread of {len(values):,} draws"
    if left_out := np.isnan(values).sum():
        title += f"; {left_out:,} without an answer never count"
    figure, (axes,) = style.panels(1, title, held)
    axes.step(values, 100 * np.arange(1, len(values) + 1) / len(values), where="post")
    axes.set(xlabel=axis_label(data), ylabel="draws below this size [%]", ylim=(0, 101))
    axes.grid(True)
    if name == "utilisation":
        axes.axvline(1, color=style.FAIL, label="limit")
    style.legend(figure)
    return figure


def _probability(axes: Axes, view: View, x: str, by: str | None) -> None:
    utilisation = view.load(["utilisation"])["utilisation"].transpose(..., "sample")
    frame = utilisation.isel(sample=0, drop=True).rename("probability").drop_attrs(deep=False)
    frame.attrs.update(units="%", long_name="")
    estimate, *band = (frame.copy(data=100 * part) for part in proportion(utilisation.values <= 1))
    drawing.lines(axes, estimate, x, by, tuple(band))


def _crossings(
    axes: Axes, view: View, table: pd.DataFrame, parameter: str, probability: float | None
) -> None:
    """With no other parameter, show the curve that crosses."""
    if probability is None:
        drawing.lines(axes, view.load(["utilisation"])["utilisation"], parameter, None)
    else:
        _probability(axes, view, parameter, None)
    level, found = (
        1 if probability is None else 100 * probability,
        table.dropna(subset=_column(view, parameter)),
    )
    axes.axhline(
        level, color=style.FAIL, label="limit" if len(found) else f"limit: {table['outcome'][0]}"
    )
    for value, side in zip(found[_column(view, parameter)], found["passes"], strict=True):
        label = f"passes {side} {parameter} = {amount_text(value, view.unit(parameter))}"
        axes.plot(value, level, "D", color="black", label=label)


def _finding(view: View, table: pd.DataFrame, parameter: str, probability: float | None) -> str:
    found = table.dropna(subset=_column(view, parameter))
    sides = [
        f"{side} {amount_text(value, view.unit(parameter))}"
        for value, side in zip(found[_column(view, parameter)], found["passes"], strict=True)
    ]
    subject = "It passes" if probability is None else f"{100 * probability:.4g}% of the draws pass"
    return f"{subject} where {parameter} is {', '.join(sides)}" if sides else ""


def _curves(
    axes: Axes, view: View, table: pd.DataFrame, parameter: str, x: str, by: str | None = None
) -> None:
    places = drawing.place_along(axes.xaxis, view.frame[x])
    ends = np.sort(drawing.place_along(axes.yaxis, view.frame[parameter]))[[0, -1]]
    position = dict(zip(view.frame[x].values.tolist(), places, strict=True))
    table = table.assign(place_=table[_column(view, x)].map(position)).sort_values("place_")
    groups = (
        [table]
        if by is None
        else [table[table[_column(view, by)] == value] for value in view.frame[by].values.tolist()]
    )
    sides = set(table["passes"].dropna())
    for number, colour in enumerate(
        style.colours(len(groups), by is not None and is_continuous(view, by))
    ):
        label = None if by is None else step_text(view.frame, by, number)
        _curve(axes, groups[number], view.frame[parameter], colour, label, is_continuous(view, x))
        _mark_without_crossing(
            axes, groups[number], ends[::-1] if sides == {"above"} else ends, colour
        )
    for outcome in set(table["outcome"]) & set(_WITHOUT_CROSSING):
        axes.plot(
            [],
            [],
            _WITHOUT_CROSSING[outcome],
            color="0.3",
            fillstyle="none",
            label=f"{outcome} in the range swept",
        )
    if len(sides) == 1:
        axes.set_title(f"Passes where {parameter} is {sides.pop()} the line", color=style.PASS)
    axes.yaxis.set_inverted(False)
    axes.grid(True)


def _curve(
    axes: Axes,
    rows: pd.DataFrame,
    parameter: xr.DataArray,
    colour: Any,
    label: str | None,
    joined: bool,
) -> None:
    column, low, high = (
        column_name(f"{parameter.name}{end}", parameter.attrs["units"])
        for end in ("", "_low", "_high")
    )
    several = rows["outcome"] == "several crossings"
    axes.plot(
        rows["place_"],
        rows[column].where(~several),
        "o-" if joined else "o",
        markersize=4,
        color=colour,
        label=label,
    )
    if several.any():
        axes.plot(rows["place_"][several], rows[column][several], "s", color=colour)
        axes.plot([], [], "s", color="0.3", label="one of several crossings")
    if low in rows and (several.any() or not joined):
        axes.vlines(rows["place_"], rows[low], rows[high], color=colour)
    elif low in rows:
        axes.fill_between(
            rows["place_"], rows[low], rows[high], color=colour, alpha=0.2, linewidth=0
        )


def _mark_without_crossing(axes: Axes, rows: pd.DataFrame, ends: np.ndarray, colour: Any) -> None:
    for outcome, marker in _WITHOUT_CROSSING.items():
        places = rows["place_"][rows["outcome"] == outcome]
        axes.plot(
            places,
            np.full(len(places), ends[int(outcome == "always passes")]),
            marker,
            color=colour,
            fillstyle="none",
        )


def _column(view: View, name: str) -> str:
    return column_name(name, view.unit(name))
