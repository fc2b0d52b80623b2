"""`summary.csv`: one row a case, with each field's peak and where it is."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.designs import by_design, governing_columns, in_case
from soilsweep.analysis.export import arrow_table, write_tables
from soilsweep.analysis.tables import broadcast, column_name, join_columns, table_of
from soilsweep.analysis.view import View
from soilsweep.models.notes import Note
from soilsweep.parameters import Array, Mask
from soilsweep.status import REASONS, Status
from soilsweep.study.verdict.rule import DEMAND_CAUSE, Verdict, cause_of, governing_case, verdict_of
from soilsweep.sweep.workers import Workers

ALL_ROWS = 100_000  # past this, the CSV keeps the governing cases and a Parquet file has all
_GOVERNING = 20  # rows for each peak, and for each reason that a case has no answer
_EXTREMES = {"min": np.argmin, "max": np.argmax}


def write_summary(cube: Path, folder: Path, workers: Workers | None = None) -> None:
    view = View(cube, workers=workers)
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
    ranked += [
        column_name(f"{name}_{extreme}", view.unit(name))
        for name in view.along_items(view.items)
        for extreme in _EXTREMES
    ]
    leading: list[pd.DataFrame] = []

    def tables() -> Iterator[Any]:
        parts = view.map(partial(_part, view, names, ranked), names, whole=view.envelope)
        for table, governing in parts:
            leading[:] = [_governing_rows(pd.concat([*leading, governing]), ranked)]
            yield table

    write_tables(tables(), folder / "summary.parquet")
    write_tables(leading, folder / "summary.csv")


def _part(
    view: View, names: list[str], ranked: list[str], batch: Batch
) -> tuple[Any, pd.DataFrame]:
    """Return a batch's rows, ready for Parquet, and those of them that govern."""
    table = _rows(view, batch.data, names)
    return arrow_table(table), _governing_rows(table, ranked)


def noted(view: View, data: xr.Dataset) -> dict[Note, Mask]:
    """Return the cases to which each of the model's notes applies."""
    values = {str(name): variable.values for name, variable in data.data_vars.items()}
    shape, scaled = data["status"].shape, view.is_scaled
    return {note: np.broadcast_to(note.applies(values, scaled), shape) for note in view.model.notes}


def _rows(view: View, data: xr.Dataset, names: list[str]) -> pd.DataFrame:
    # Each combination of notes is worded once, and numbered by its bits.
    texts, combination = [""], np.zeros(data["status"].size, dtype=int)
    for note, applies in noted(view, data).items():
        combination += len(texts) * applies.ravel()
        texts += [f"{text}; {note.text}".removeprefix("; ") for text in texts]
    reasons = np.array([REASONS.get(code) for code in range(max(REASONS) + 1)], dtype=object)
    cause = cause_of(data).ravel()
    notes = np.where(cause == Status.OK, np.array(texts, dtype=object)[combination], reasons[cause])
    of_items = view.along_items(view.items)
    left_out = (*of_items, "cause", DEMAND_CAUSE)  # the note words the causes
    table = table_of(data, [name for name in names if name not in left_out], view.cases)
    for name in of_items:
        table = table.assign(**_extreme_items(view, data[name]))
    if view.envelope and "utilisation" in names:
        place = list(table).index("utilisation") + 1
        table = join_columns(table.iloc[:, :place], _designs(view, data), table.iloc[:, place:])
    return table.assign(note=notes)


def _designs(view: View, data: xr.Dataset) -> pd.DataFrame:
    """Return, for each case, the verdict on its whole design and what governs that."""
    over, keys = view.envelope, list(view.study.limits)

    def cases(name: str) -> NDArray[Any]:
        return by_design(data[name].transpose(..., *over).values, over)

    def for_each_case(values: NDArray[Any]) -> NDArray[Any]:
        designs = xr.DataArray(values, dims=[name for name in view.cases if name not in over])
        return broadcast(designs, {name: data.sizes[name] for name in view.cases}).ravel()

    case = governing_case(cases("utilisation"))
    by_limit = np.stack([in_case(cases(f"utilisation_{key}"), case) for key in keys])
    utilisation = for_each_case(in_case(cases("utilisation"), case))
    limit = np.array(keys, dtype=object)[for_each_case(by_limit.argmax(axis=0))]
    words = np.array([verdict.name.lower() for verdict in Verdict], dtype=object)
    verdicts = {
        "design_verdict": words[verdict_of(utilisation)],
        "design_utilisation": utilisation,
        "governed_by": np.where(np.isnan(utilisation), "no answer", limit),
    }
    places = {
        column_name(f"design_{name}", view.unit(name)): for_each_case(in_case(cases(name), case))
        for name in view.critical_places
    }
    steps = governing_columns(view, over, for_each_case(case))
    return join_columns(pd.DataFrame(verdicts), steps, pd.DataFrame(places))


def _extreme_items(view: View, data: xr.DataArray) -> dict[str, NDArray[Any]]:
    """Return columns of each case's least and greatest value among the items, with their names."""
    name = str(data.name)
    (noun,) = view.items_of(name)
    labels = data[noun].values.astype(object)
    values = data.transpose(*view.cases, noun).values.reshape(-1, len(labels))
    columns = {}
    for extreme, find in _EXTREMES.items():
        item = find(values, axis=1)
        value = values[np.arange(len(values)), item]
        label = labels[item]
        label[np.isnan(value)] = None
        columns[column_name(f"{name}_{extreme}", view.unit(name))] = value
        columns[f"{name}_{extreme}_{noun}"] = label
    return columns


def _governing_rows(table: pd.DataFrame, ranked: list[str]) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    rows = [_largest(table[name].to_numpy()) for name in sorted(ranked, key=len)]
    unanswered = table.loc[table["note"].isin(REASONS.values()), ["note"]]
    rows.append(unanswered.groupby("note").head(_GOVERNING).index.to_numpy())
    return table.loc[pd.unique(np.concatenate(rows))]


def _largest(values: Array) -> NDArray[np.intp]:
    """Return the places of the values that are largest in size, the first of equals first."""
    sizes = np.abs(values)
    known = sizes[~np.isnan(sizes)]
    least = np.partition(known, -_GOVERNING)[-_GOVERNING] if len(known) > _GOVERNING else 0
    places = np.flatnonzero(sizes >= least)
    return places[np.argsort(-sizes[places], kind="stable")[:_GOVERNING]]
