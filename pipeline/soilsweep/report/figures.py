"""The figures of a study: which to draw, and of which cases."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from soilsweep.analysis.crossings import added_steps
from soilsweep.analysis.pass_probability import draws_needed
from soilsweep.analysis.search_axis import together_axes
from soilsweep.analysis.view import View
from soilsweep.report import charts, profiles
from soilsweep.report.bulbs import bulb_figures, has_depths, most_stressed
from soilsweep.report.case import Case
from soilsweep.report.envelopes import envelope_figures
from soilsweep.report.findings import Findings
from soilsweep.report.peaks import peak_panels
from soilsweep.report.saving import save_all
from soilsweep.report.sketch import sketch
from soilsweep.report.slab.figures import slab_figures
from soilsweep.report.slab.layout import has_edges
from soilsweep.report.subsample import is_continuous, subsample_at, varying
from soilsweep.study.study import COMBINATION
from soilsweep.study.verdict.rule import Verdict
from soilsweep.sweep.workers import Workers

Named = Iterator[tuple[str, Figure]]

_LINES = 7
_POINTS = 160  # along each axis of a map or a plan
_STATIONS = 2_000
_DRAWS, _FEWEST_DRAWS = 1_024, 64
_DRAWS_OF_PEAKS = 16_384
_CURVES = 4
_FEW_COMBINATIONS = 4
_CHART_SECONDS = 10.0  # of new solves
_DESIGN_SECONDS = 30.0  # likewise, where a design has several cases
_SOLVES_A_CROSSING = 10
_PASS_PROBABILITY = 0.95


def write_figures(cube: Path, folder: Path, workers: Workers | None = None) -> None:
    findings = Findings(View(cube, workers=workers))
    fields = findings.with_fields
    named = itertools.chain([("sketch", sketch(fields.view, findings.shown))])
    if findings.view.study.assumed:
        from soilsweep.report.soundings import sounding_figures

        named = itertools.chain(named, sounding_figures(findings.view.study, findings.shown))
    if findings.governing is not None:
        design_cases = _design_cases(findings)
        design = _risk(findings, design_cases), _design(findings, design_cases)
        named = itertools.chain(
            named, _fields(fields), envelope_figures(fields), _peaks(findings), *design
        )
    paths = ((figure, folder / "figures" / f"{name}.png") for name, figure in named)
    save_all(paths, workers.cores if workers else 1)


def _fields(findings: Findings) -> Named:
    view, case = findings.view, findings.shown
    stations = varying(view, view.stations)
    if has_depths(view):
        yield from bulb_figures(findings)
        if "z" in stations:
            yield "profiles_with_depth", _profiles_with_depth(findings)
            return
    if has_edges(Case(view.study, case)):
        yield from slab_figures(findings)
        if len(stations) == 1:
            yield from _profiles(findings, stations[0])
        elif stations and _draws(findings):
            yield "profiles_percentiles", _percentiles_near_peak(findings)
    elif len(stations) == 2:
        plan = dict.fromkeys(stations, _POINTS)
        yield "contours", profiles.field_contours(subsample_at(view, case, plan))
        for by in findings.ranked[:1]:
            yield (
                f"contours_by_{by}",
                profiles.compared_contours(subsample_at(view, case, plan | {by: 3}), by),
            )
    elif stations:
        yield from _profiles(findings, stations[0])


def _profiles(findings: Findings, x: str) -> Named:
    view, case, ranked = findings.view, findings.shown, findings.ranked
    if count := _draws(findings):
        draws = subsample_at(view, case, {x: _POINTS, "sample": count})
        yield "profiles_percentiles", profiles.percentile_profiles(draws, x)
    elif not ranked:
        yield "profiles", profiles.profiles(subsample_at(view, case, {x: _STATIONS}), x, None)
    theories = [name for name in ranked if _declares(view, name, "exact")]
    compared = [name for name in ranked if name == "ground" or name in theories]
    if theories and len(ranked) > 1 and len(view.fields) == 1:
        theory = theories[0]
        others = [name for name in ranked if name != theory][:3]
        views = {
            by: subsample_at(view, case, {x: _STATIONS, by: _LINES, theory: _LINES})
            for by in others
        }
        yield "profiles_between_theories", profiles.differences(views, x, theory)
    for by in dict.fromkeys([*compared, *ranked[:3]]):
        cases = _held_cases(findings, by)
        for number, held in enumerate(cases, 1):
            figure = profiles.profiles(subsample_at(view, held, {x: _STATIONS, by: _LINES}), x, by)
            suffix = f"_{number}" if len(cases) > 1 else ""
            yield f"profiles_by_{by}{suffix}", figure


def _draws(findings: Findings) -> int:
    """Return how many draws give percentiles of the fields; 0 if too few can be solved in time."""
    count = int(min(_DRAWS, findings.affordable(_CHART_SECONDS)))
    return count if "sample" in findings.view.cases and count >= _FEWEST_DRAWS else 0


def _profiles_with_depth(findings: Findings) -> Figure:
    view = findings.view
    held = findings.shown | most_stressed(view, findings.shown)
    if "sample" in view.cases:
        draws = subsample_at(view, held, {"z": _POINTS, "sample": _DRAWS})
        return profiles.percentile_profiles(draws, "z")
    by = next(iter(findings.ranked), None)
    counts = {"z": _STATIONS} | ({by: _LINES} if by else {})
    return profiles.profiles(subsample_at(view, held, counts), "z", by)


def _percentiles_near_peak(findings: Findings) -> Figure:
    """Draw the draws' spread along the row of stations in which the first field is largest."""
    view, case = findings.view, findings.shown
    (x, y), name = view.stations, view.fields[0]
    sizes = abs(subsample_at(view, case, {}).load([name])[name]).fillna(0)
    row = int(sizes.max([*view.cases, x]).values.argmax())
    draws = subsample_at(view, case | {y: row}, {x: _POINTS, "sample": _draws(findings)})
    return profiles.percentile_profiles(draws, x)


def _held_cases(findings: Findings, by: str) -> list[dict[str, int]]:
    """A small study is drawn whole, by its longest dimension."""
    view = findings.view
    others = view.sizes([name for name in view.cases if name != by])
    longest = max(findings.ranked, key=view.frame.sizes.__getitem__)
    if by != longest or math.prod(others.values()) > _FEW_COMBINATIONS:
        return [findings.shown]
    return [
        findings.shown | dict(zip(others, indices, strict=True))
        for indices in np.ndindex(*others.values())
    ]


def _peaks(findings: Findings) -> Named:
    """Draw the peaks of one design along its own cases, and then those of whole designs."""
    view, envelope = findings.view, findings.view.envelope
    within = [name for name in findings.ranked if name in envelope]
    yield from _peaks_along(findings, within, ())
    if "sample" not in view.cases:
        yield from _peaks_along(findings, findings.designed, envelope)


def _peaks_along(findings: Findings, ranked: list[str], over: tuple[str, ...]) -> Named:
    if not ranked:
        return
    view = findings.view
    x, *others = sorted(
        ranked, key=lambda name: (not is_continuous(view, name), name == COMBINATION)
    )
    other = others[0] if others else None
    as_map = (
        other is not None
        and is_continuous(view, other)
        and min(view.sizes([x, other]).values()) > 2
    )
    counts = {x: _POINTS} | ({other: _POINTS if as_map else _LINES} if other else {})
    narrowed = subsample_at(view, findings.shown, counts | view.sizes(over))
    figure = peak_panels(narrowed, findings.peaks, x, other, as_map, over)
    if figure is not None:
        yield f"map_{x}_{other}" if as_map else f"peaks_by_{x}", figure


def _risk(findings: Findings, design_cases: View | None) -> Named:
    view, case = findings.view, findings.shown
    if "sample" not in view.cases or view.is_field(findings.criterion):
        return
    draws = {"sample": _DRAWS_OF_PEAKS} | view.sizes(view.envelope)
    yield "risk_spread", charts.cdf_chart(subsample_at(view, case, draws), findings.criterion)
    axes = _design_axes(findings)[:2]
    if len(axes) > 1 or (axes and design_cases is None):  # else the design chart shows it
        narrowed = subsample_at(
            view, case, draws | dict(zip(axes, (_POINTS, _CURVES), strict=False))
        )
        yield f"risk_by_{axes[0]}", charts.probability_chart(narrowed, *axes)


def _design(findings: Findings, view: View | None) -> Named:
    if view is not None:
        parameter = _design_axes(findings)[0]
        probability = _PASS_PROBABILITY if "sample" in view.cases else None
        chart = charts.design_chart(view, parameter, probability, view.envelope)
        yield f"design_{parameter}", chart


def _design_cases(findings: Findings) -> View | None:
    """Return the cases of the design chart, if a limit is reached and is quick to find."""
    view, axes = findings.view, _design_axes(findings)
    if not axes:
        return None
    draws = (
        {"sample": min(view.frame.sizes["sample"], _DRAWS_OF_PEAKS)}
        if "sample" in view.cases
        else {}
    )
    if draws and draws["sample"] < draws_needed(_PASS_PROBABILITY):
        return None
    whole = view.sizes(view.envelope)
    # Beside the case that governs, each other is solved between the steps and at the crossing.
    verified = (math.prod(whole.values()) - 1) * (1 + added_steps(view.frame.sizes[axes[0]]))
    solves = (_SOLVES_A_CROSSING + verified) * draws.get("sample", 1)
    seconds = solves * view.study.seconds_per_case
    points = int(np.clip(_CHART_SECONDS / seconds / _CURVES, 2, 25))
    counts = dict(zip(axes, (_POINTS, points, _CURVES), strict=False))
    narrowed = subsample_at(view, findings.shown, draws | counts | whole)
    allowed = _DESIGN_SECONDS if whole else _CHART_SECONDS if draws else math.inf
    if seconds * math.prod(narrowed.sizes(axes[1:]).values()) > allowed:
        return None
    passing = (narrowed.load(["verdict"])["verdict"] == Verdict.PASS).all(view.envelope)
    return narrowed if passing.any() and not passing.all() else None


def _design_axes(findings: Findings) -> list[str]:
    """Return the parameter to solve for and then the others, or nothing if there is none."""
    view, ranked = findings.view, findings.designed
    continuous = [name for name in ranked if is_continuous(view, name)]
    # Sizes that step together are solved for only if no single number is swept.
    solvable = continuous or [name for name in ranked if name in together_axes(view)]
    if findings.criterion != "utilisation" or not solvable:
        return []
    solvable.sort(key=lambda name: not _declares(view, name, "design"))
    compared = [name for name in ranked if name == "ground"]
    return list(dict.fromkeys([solvable[0], *compared, *solvable, *ranked]))


def _declares(view: View, dimension: str, trait: str) -> bool:
    """Return whether a dimension is a key whose declaration has this trait."""
    parameter = view.study.parameters.get(dimension)
    return parameter is not None and bool(getattr(parameter.declaration, trait, False))
