"""`summary.csv`: one row a case, with each field's peak and where it is."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from soilsweep.analysis.export import write_tables
from soilsweep.analysis.tables import column_name, table_of
from soilsweep.analysis.view import View
from soilsweep.status import REASONS, Status

ALL_ROWS = 100_000  # past this, the CSV keeps the governing cases and a Parquet file has all
_GOVERNING = 20  # rows for each peak, and for each reason that a case has no answer
# Every infinite slab pulls a little far from its loads. A pull matters from this part of the peak
# pressure or, where that is infinite, from a size of its own: in kPa, or as a coefficient.
_PULL_RATIO, _SMALL_PULL, _SMALL_SCALED_PULL = 0.02, 1.0, 0.003

SINGULAR = "a peak is infinite, a true singularity; under a point force, try a circle"
PULLING = "negative contact pressure: the ground would have to pull, though contact is assumed"


def write_summary(cube: Path, folder: Path) -> None:
    view = View(cube)
    names = [name for name in view.variables if not view.is_field(name)]
    first = [name for name in ("status", "verdict", "utilisation") if name in names]
    names = list(dict.fromkeys(first + names))
    if view.count <= ALL_ROWS:
        write_tables([_rows(view, view.load(names), names)], folder / "summary.csv")
        return
    ranked = [
        column_name(n, view.unit(n))
        for n in names
        if n.endswith("_peak") or n.startswith("utilisation")
    ]
    leading: list[pd.DataFrame] = []

    def tables() -> Iterator[pd.DataFrame]:
        for batch in view.batches(names):
            table = _rows(view, batch.data, names)
            leading[:] = [
                _governing_rows(pd.concat([*leading, _governing_rows(table, ranked)]), ranked)
            ]
            yield table

    write_tables(tables(), folder / "summary.parquet")
    write_tables(leading, folder / "summary.csv")


def remarks(data: xr.Dataset) -> dict[str, np.ndarray]:
    """Return what a reader must know about cases that do have an answer."""
    singular = pulling = np.zeros(data["status"].shape, dtype=bool)
    for name in data.data_vars:
        if str(name).endswith("_peak"):
            singular = singular | np.isinf(data[name].values)
    if "p_min" in data:
        peak = np.abs(data["p_peak"].values)
        small = _SMALL_PULL if data["p_peak"].attrs["units"] == "kPa" else _SMALL_SCALED_PULL
        pulling = -data["p_min"].values > np.where(np.isinf(peak), small, _PULL_RATIO * peak)
    return {SINGULAR: singular, PULLING: pulling}


def _rows(view: View, data: xr.Dataset, names: list[str]) -> pd.DataFrame:
    found = remarks(data)
    notes = np.array(["", SINGULAR, PULLING, f"{SINGULAR}; {PULLING}"], dtype=object)
    reasons = np.array([REASONS[status] for status in Status], dtype=object)
    status = data["status"].values.ravel()
    note = np.where(
        status == Status.OK, notes[(found[SINGULAR] + 2 * found[PULLING]).ravel()], reasons[status]
    )
    return table_of(data, names, view.cases).assign(note=note)


def _governing_rows(table: pd.DataFrame, ranked: list[str]) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    rows = [
        table[name].abs().dropna().nlargest(_GOVERNING).index for name in sorted(ranked, key=len)
    ]
    rows.append(table[table["status"] != "ok"].groupby("status").head(_GOVERNING).index)
    return table.loc[pd.unique(np.concatenate(rows or [[]]))]
