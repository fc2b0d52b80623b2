"""Stations that suit a structure and its loads, for the report of a study without `at`."""

from collections.abc import Iterator, Mapping

import numpy as np

from soilsweep.geometry import Box
from soilsweep.parameters import Array
from soilsweep.report.case import Case
from soilsweep.study.evaluate import evaluate_at
from soilsweep.study.stations import with_stations
from soilsweep.study.study import Study

_ALONG_LINE, _ALONG_PLAN = 121, 41  # even steps
_MOST_MARKS = 19  # edges and centres of shapes, which are added to the steps
_DISTANCES = np.geomspace(0.02, 500, 45)  # from the loads, at which the moments are tried
_DIED_OUT = {1: 0.015, 2: 0.05}  # of the largest moment, on a line and on a plan
_BARE_REACH = 1.5  # beyond the loads on bare ground, over their width
_POINT_REACH = 5.0  # m, where they have none


def chosen_stations(study: Study, shown: Mapping[str, int]) -> dict[str, Array]:
    """Return stations that cover the structure or, if it has no ends, what the loads disturb."""
    case = Case(study, shown)
    others = [Case(study, indices) for indices in _at_ends_of_axes(study, shown)]
    cases = [case, *others]
    outlines = [each.structure.outline for each in cases if each.structure is not None]
    endless = next(filter(_is_endless, cases), None)
    loaded = [box for each in cases for box in _shapes(each)]
    reach = _reach(endless) if endless else 0.0
    count = _ALONG_LINE if len(study.stations) == 1 else _ALONG_PLAN
    stations = {}
    for name in study.stations:
        axis = int(name == "y")
        ends = _finite_ends([*outlines, *(loaded if endless else [])], axis)
        low, high = ends.min() - reach, ends.max() + reach
        if name == "z":
            stations[name] = np.linspace(0, (high - low) / 2, count)
            continue
        low = 0 if name == "r" else low
        marks = [*_marks(outlines[:1], axis), *_marks(_shapes(case), axis)]
        stations[name] = _with_marks(np.linspace(low, high, count), marks)
    return stations


def _at_ends_of_axes(study: Study, shown: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """Yield the shown case with each length or place in turn at its least and its greatest."""
    found = {
        (parameter.dimension, int(index))
        for parameter in study.parameters.values()
        if parameter.dimension and getattr(parameter.declaration, "unit", "") == "m"
        for index in (parameter.values_in_range.argmin(), parameter.values_in_range.argmax())
    }
    for dimension, index in sorted(found):
        yield {**shown, dimension: index}


def _is_endless(case: Case) -> bool:
    return case.structure is None or not np.isfinite(case.structure.outline.extent(0)).all()


def _shapes(case: Case) -> list[Box]:
    """Return where the loads, the supports and the voids are."""
    boxes = [load.footprint().box for load in case.problem.loads]
    if (structure := case.structure) is not None:
        boxes += [*structure.supports, *structure.voids, *structure.cutouts]
    return boxes


def _finite_ends(boxes: list[Box], axis: int) -> Array:
    ends = np.array([box.extent(axis) for box in boxes]).ravel()
    return ends[np.isfinite(ends)] if np.isfinite(ends).any() else np.zeros(1)


def _marks(boxes: list[Box], axis: int) -> list[float]:
    places = (place for box in boxes for place in (*box.extent(axis), box.centre[axis]))
    return [place for place in places if np.isfinite(place)]


def _with_marks(even: Array, marks: list[float]) -> Array:
    """Add the first marks to even steps, in place of any step that is very close to one."""
    inside = dict.fromkeys(mark for mark in marks if even[0] <= mark <= even[-1])
    added = np.array([*inside][:_MOST_MARKS])
    apart = np.abs(even[:, None] - added).min(axis=1, initial=np.inf) > 0.1 * (even[1] - even[0])
    apart[[0, -1]] = True
    return np.unique(np.concatenate([even[apart], added]))


def _reach(case: Case) -> float:
    """Return how far beyond the loads the fields are worth showing."""
    ends = _finite_ends(_shapes(case), 0)
    moments = [output.name for output in case.study.outputs if output.field and output.limit == "M"]
    if not moments:
        half_waves = [case.value(load, "L") or 0 for load in case.problem.loads]
        return float(_BARE_REACH * max(np.ptp(ends), *half_waves) or _POINT_REACH)
    at = {name: station.values for name, station in case.study.stations.items()}
    along = next(iter(at))
    at[along] = ends.max() + _DISTANCES
    indices = tuple(np.array([case.indices[name]]) for name in case.study.dimensions)
    block = evaluate_at(with_stations(case.study.without_limits(), at), indices)
    sizes = np.max([np.abs(block[name]).ravel() for name in moments], axis=0)
    largest = sizes.max(where=np.isfinite(sizes), initial=0)
    return float(_DISTANCES[sizes > _DIED_OUT[len(at)] * largest].max(initial=0) or _POINT_REACH)
