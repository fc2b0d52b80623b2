"""Counts of the cases that pass and fail each limit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.contents import At
from soilsweep.analysis.designs import by_design, dimensions_over
from soilsweep.analysis.extremes import Found, Search
from soilsweep.analysis.tables import column_name, join_columns, rows_at
from soilsweep.analysis.view import CubeLike, View
from soilsweep.study.verdict.rule import CRITICAL, design_utilisation, failing, passing
from soilsweep.sweep.workers import Workers


def passes(
    cube: CubeLike,
    *,
    over: str | Sequence[str] = (),
    at: At = None,
    where: str | None = None,
    limits: At = None,
    cores: int | None = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Count the cases that pass, fail or have no answer, for each limit and for all together.

    A case without an answer never passes. `query(cube, "utilisation", "verdict")` lists every case.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    over : str or list of str, optional
        Dimensions, such as "combination". The cases that differ only along them count as one
        design, which fails if any of them fails, and passes only if all of them pass.
    at : dict, optional
        The values to keep of each parameter, as in `query`. A station or support is refused.
    where : str, optional
        A condition that a case must meet, as in `query`. With `over`, one that names a result keeps
        the whole of each design in which any case meets it.
    limits : dict, optional
        Limits to add or change, as in `query`.
    cores : int or None, optional
        The cores that read a large cube, as in `query`.
    scheduler : str, optional
        The address of a dask cluster that reads it instead, as in `query`.

    Returns
    -------
    pandas.DataFrame
        A row for each limit, and a last one for all of them.

        - `limit`: the limit's key, or "all".
        - `pass`, `fail`, `no_answer`: the numbers of cases or, with `over`, of designs.
        - `utilisation`: the highest ratio of peak to limit. A case passes up to 1.
        - `COORDINATE [unit]`: each swept parameter, in the case of that utilisation.

        If a group moves, there is also:

        - `critical_SHIFT [unit]`: its place at that utilisation, which may lie between two steps.

    Raises
    ------
    UserError
        If there are no limits; and as `query` does.

    Examples
    --------
    >>> soilsweep.passes("results/sinkhole", at={"a": 2}).round(2).tail(1)
      limit  pass  fail  no_answer  utilisation  a [m]  k_s [MN/m^3]
    4   all     4     2          0         1.19    2.0          10.0
    """
    view = View(cube, at, where, limits, workers=Workers.of(cores, scheduler))
    return verdict_table(view, dimensions_over(view, over))


def verdict_table(view: View, over: Sequence[str] = ()) -> pd.DataFrame:
    view.require_limits()
    names = [name for name in view.variables if name.startswith("utilisation_")] + ["utilisation"]
    searches = [Search(name, 1, [], list(view.cases), _places_of(view, name)) for name in names]
    read = [*names, *(name for search in searches for name in search.carry)]
    counts, highest = np.zeros((len(names), 3), dtype=int), [each.start(view) for each in searches]
    for counted, found in view.map(partial(_verdicts, view, searches, over), read, whole=over):
        counts += counted
        for search, best, candidate in zip(searches, highest, found, strict=True):
            search.merge(best, candidate)
    table = pd.DataFrame(counts, columns=["pass", "fail", "no_answer"])
    table.insert(
        0, "limit", [name.removeprefix("utilisation").lstrip("_") or "all" for name in names]
    )
    table["utilisation"] = [float(best.value) for best in highest]
    indices = {name: np.array([best.indices[name] for best in highest]) for name in view.cases}
    places = [[float(place) for place in best.carried.values()] for best in highest]
    headers = [column_name(name, view.unit(name)) for name in view.critical_places]
    return join_columns(table, rows_at(view.frame, indices), pd.DataFrame(places, columns=headers))


def _places_of(view: View, utilisation: str) -> list[str]:
    """Return the variables that say where moving groups are when a utilisation occurs."""
    key = utilisation.removeprefix("utilisation")
    prefix = f"demand{key}_" if key else CRITICAL
    names = [prefix + name.removeprefix(CRITICAL) for name in view.critical_places]
    view.require(*names)
    return names


def _verdicts(
    view: View, searches: list[Search], over: Sequence[str], batch: Batch
) -> tuple[NDArray[np.intp], list[Found]]:
    """Return each utilisation's counts and its highest value, in a batch of whole designs."""
    batch = _with_counted_cases(view, over, batch)
    order = [*(name for name in view.cases if name not in over), *over]
    counted, counts = by_design(batch.kept(order), over), []
    for search in searches:
        cases = np.where(counted, by_design(batch.values(search.name, order), over), 0)
        utilisation = design_utilisation(cases)[counted.any(axis=-1)]
        counts.append([test(utilisation).sum() for test in (passing, failing, np.isnan)])
    return np.array(counts), [search.within(batch) for search in searches]


def _with_counted_cases(view: View, over: Sequence[str], batch: Batch) -> Batch:
    """Return the batch with `matches` on the cases that count.

    A condition on results must not take a failing case out of a design that it keeps.
    """
    on_results = view.condition and not view.variables.keys().isdisjoint(view.condition.names)
    counted = batch.missing | batch.kept(view.cases)
    return batch._replace(matches=counted.any(over) if over and on_results else counted)
