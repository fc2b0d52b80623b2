"""Counts of the cases that pass and fail each limit."""

import numpy as np
import pandas as pd

from soilsweep.analysis.tables import join_columns, rows_at
from soilsweep.analysis.view import At, CubeLike, View
from soilsweep.analysis.worst import governing


def passes(
    cube: CubeLike, *, at: At = None, where: str | None = None, limits: At = None
) -> pd.DataFrame:
    """Count the cases that pass, fail or have no answer, for each limit and for all together.

    A case without an answer never passes. `query(cube, "utilisation", "verdict")` lists every case.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    at : dict, optional
        The values to keep of each parameter, as in `query`. A station or support is refused.
    where : str, optional
        A condition that a case must meet, as in `query`.
    limits : dict, optional
        Limits to add or change, as in `query`.

    Returns
    -------
    pandas.DataFrame
        A row for each limit, and a last one for all of them.

        - `limit`: the limit's key, or "all".
        - `pass`, `fail`, `no_answer`: the numbers of cases.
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
    return verdict_table(View(cube, at, where, limits))


def verdict_table(view: View) -> pd.DataFrame:
    view.require_limits()
    names = [name for name in view.variables if name.startswith("utilisation_")] + ["utilisation"]
    counts = np.zeros((len(names), 3), dtype=int)
    for batch in view.batches(names):
        counted = batch.kept(view.cases) | batch.missing.values
        for row, name in zip(counts, names, strict=True):
            utilisation = batch.data[name].values[counted]
            row += np.sum(utilisation <= 1), np.sum(utilisation > 1), np.sum(np.isnan(utilisation))
    highest = [governing(view, name, 1) for name in names]
    table = pd.DataFrame(counts, columns=["pass", "fail", "no_answer"])
    table.insert(
        0, "limit", [name.removeprefix("utilisation").lstrip("_") or "all" for name in names]
    )
    table["utilisation"] = [float(best.value) for best in highest]
    indices = {name: np.array([best.indices[name] for best in highest]) for name in view.cases}
    return join_columns(table, rows_at(view.frame, indices))
