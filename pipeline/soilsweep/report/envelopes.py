"""Envelopes: the greatest and least value at each station, over all the cases of one design."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.parameters import Output
from soilsweep.report import drawing, style
from soilsweep.report.findings import Findings
from soilsweep.report.slab.overlay import overlay_slab
from soilsweep.report.slab.sheet import WIDTH
from soilsweep.report.subsample import subsample_at, varying
from soilsweep.report.wording import amount_text, held_text, step_text
from soilsweep.status import Status
from soilsweep.study.study import COMBINATION

_STATIONS = 2_000
_POINTS = 160  # along each axis of a plan
_BANDS = 4
_SECONDS = 30.0  # of new solves
_BENDING = 2  # moments on a plan; the twisting moment follows them


def envelope_figures(findings: Findings) -> Iterator[tuple[str, Figure]]:
    view, case = findings.view, findings.shown
    over, stations = varying(view, view.envelope), varying(view, view.stations)
    if not (over and stations and _outputs(view)):
        return
    if math.prod(view.sizes(over).values()) > findings.affordable(_SECONDS):
        return  # an envelope of only some of the cases would be too small
    counts = dict.fromkeys(stations, _STATIONS if len(stations) == 1 else _POINTS)
    design = subsample_at(view, case, counts | view.sizes(over))
    if len(stations) == 1:
        yield "envelope", _profiles(design, stations[0], over)
    else:
        yield "envelope", _plans(design, subsample_at(view, case, {}), stations, over)


@style.look()
def _profiles(view: View, x: str, over: list[str]) -> Figure:
    """Draw a band for each field; if a group moves, one for each of a few combinations."""
    apart = COMBINATION in over and len(over) > 1 and view.frame.sizes[COMBINATION] <= _BANDS
    outputs = _outputs(view)
    figure, panels = _panels(view, len(outputs), over, x)
    for axes, output in zip(panels, outputs, strict=True):
        kept = [COMBINATION, x] if apart else [x]
        least, greatest = (_extreme(view, output.name, sign, kept).sortby(x) for sign in (-1, 1))
        places = drawing.place_along(axes.xaxis, least[x])
        bands = np.stack([least, greatest], axis=-1).reshape(-1, len(places), 2)
        bands[np.isinf(bands)] = np.nan
        for number, (band, colour) in enumerate(
            zip(bands, style.colours(len(bands), False), strict=True)
        ):
            label = step_text(view.frame, COMBINATION, number) if apart else None
            axes.plot(places, band[:, 0], color=colour, linewidth=1.2, label=label, gid="least")
            axes.plot(places, band[:, 1], color=colour, linewidth=1.2, gid="greatest")
            axes.fill_between(places, *band.T, color=colour, alpha=0.15, linewidth=0)
        drawing.label_values(axes, least)
        axes.set_title(f"{axes.get_title()}\n{_true_text(view, output, (-1, 1))}")
    style.legend(figure)
    return figure


@style.look()
def _plans(view: View, shown: View, stations: list[str], over: list[str]) -> Figure:
    """Draw the greatest of each field but shear. Sagging and hogging moments are drawn apart."""
    outputs = _outputs(view)
    moments = [output for output in outputs if output.limit == "M"]
    drawn = [(output, 1) for output in outputs if output.limit not in ("M", "Q")]
    drawn += [(output, sign) for output in moments for sign in (1, -1)]
    figure, panels = _panels(view, len(drawn), over, *stations, columns=2)
    figure.set_figwidth(WIDTH)
    if moments[_BENDING:]:
        note = "M_x and M_y are not design moments: the steel must also carry the twisting moment"
        figure.supxlabel(note, fontsize="medium")
    for axes, (output, sign) in zip(panels, drawn, strict=True):
        field, title = _extreme(view, output.name, sign, stations), f"Greatest {output.long_name}"
        if output in moments:
            # Just short of 0, or a contour would trace the grid around where there is none.
            field = field.clip(min=1e-9) if sign > 0 else field.clip(max=-1e-9)
            senses = (
                ("Sagging", "Hogging") if output in moments[:_BENDING] else ("Greatest", "Least")
            )
            title = f"{senses[sign < 0]} {output.long_name}"
        drawing.contours(axes, field, stations[0], stations[1])
        if stations == ["x", "y"]:
            overlay_slab(axes, shown)
        axes.set_title(f"{title}\n{_true_text(view, output, (sign,))}")
    return figure


def _outputs(view: View) -> list[Output]:
    """Return the fields that designs are checked on, or else any that have a peak."""
    fields = [output for output in view.study.outputs if output.field and output.peak]
    return [output for output in fields if output.limit] or fields


def _panels(
    view: View, count: int, over: Sequence[str], *stations: str, columns: int | None = None
) -> tuple[Figure, list[Axes]]:
    where = "steps and stations" if view.study.paths else "stations"
    title = f"Envelopes over {' and '.join(over)}, at the {where}"
    if left_out := int((view.load([])["status"] != Status.OK).sum()):
        title += f"; {left_out:,} of {view.count:,} cases have no answer and are left out"
    held = held_text(view.frame, view.cases + view.stations, *over, *stations)
    return style.panels(count, title, held, columns)


def _extreme(view: View, name: str, sign: int, kept: Sequence[str]) -> xr.DataArray:
    """Return a field's greatest (sign 1) or least (−1) values, on either side of any jump."""
    values = governing(view.at_extreme_side([name], sign), name, sign, kept).value
    coordinates = {dimension: view.frame[dimension].variable for dimension in kept}
    return xr.DataArray(values, coordinates, kept, name, view.variables[name].attrs)


def _true_text(view: View, output: Output, signs: Sequence[int]) -> str:
    """Word the extremes over the whole structure, which may lie between the stations."""
    names = {sign: f"{output.name}_{'max' if sign > 0 else 'min'}" for sign in signs}
    values = np.array([governing(view, name, sign).value for sign, name in names.items()])
    values[np.abs(values) < 1e-9 * np.abs(values[np.isfinite(values)]).max(initial=0)] = 0
    *first, last = values
    texts = [*(amount_text(each, "1") for each in first), amount_text(last, view.unit(output.name))]
    return f"anywhere: {' to '.join(texts)}"
