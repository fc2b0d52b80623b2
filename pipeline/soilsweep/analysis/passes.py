"""Counts of the cases that pass and fail each limit."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.designs import by_design, design_utilisation, dimensions_over
from soilsweep.analysis.tables import join_columns, rows_at
from soilsweep.analysis.view import At, CubeLike, View
from soilsweep.analysis.worst import governing_among


def passes(
    cube: CubeLike,
    *,
    over: str | Sequence[str] = (),
    at: At = None,
    where: str | None = None,
    limits: At = None,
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

    Returns
    -------
    pandas.DataFrame
        A row for each limit, and a last one for all of them.

        - `limit`: the limit's key, or "all".
        - `pass`, `fail`, `no_answer`: the numbers of cases or, with `over`, of designs.
        - `utilisation`: the highest ratio of peak to limit. A case passes up to 1.
        - `COORDINATE [unit]`: each swept parameter, in the case of that utilisation.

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
    view = View(cube, at, where, limits)
    return verdict_table(view, dimensions_over(view, over))


def verdict_table(view: View, over: Sequence[str] = ()) -> pd.DataFrame:
    view.require_limits()
    names = [name for name in view.variables if name.startswith("utilisation_")] + ["utilisation"]
    order = [*(name for name in view.cases if name not in over), *over]
    counts = np.zeros((len(names), 3), dtype=int)
    for batch in _batches(view, names, over):
        counted = by_design(batch.kept(order), over)
        for row, name in zip(counts, names, strict=True):
            cases = np.where(counted, by_design(batch.values(name, order), over), 0)
            utilisation = design_utilisation(cases)[counted.any(axis=-1)]
            row += np.sum(utilisation <= 1), np.sum(utilisation > 1), np.sum(np.isnan(utilisation))
    highest = [governing_among(_batches(view, [name], over), view, name, 1) for name in names]
    table = pd.DataFrame(counts, columns=["pass", "fail", "no_answer"])
    table.insert(
        0, "limit", [name.removeprefix("utilisation").lstrip("_") or "all" for name in names]
    )
    table["utilisation"] = [float(best.value) for best in highest]
    indices = {name: np.array([best.indices[name] for best in highest]) for name in view.cases}
    return join_columns(table, rows_at(view.frame, indices))


def _batches(view: View, names: Sequence[str], over: Sequence[str]) -> Iterator[Batch]:
    """Yield whole designs, with `matches` on the cases that count.

    A condition on results must not take a failing case out of a design that it keeps.
    """
    on_results = view.condition and not view.variables.keys().isdisjoint(view.condition.names)
    for batch in view.batches(names, whole=over):
        counted = batch.missing | batch.kept(view.cases)
        yield batch._replace(matches=counted.any(over) if over and on_results else counted)
