"""Soundings from a table, and from the columns in which a cube's study keeps them."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC, Hole, N
from soilsweep.parameters import Number, Text
from soilsweep.study import ceilings
from soilsweep.study.soundings.log import Log, is_code, rows_by_name
from soilsweep.study.soundings.spt import blows
from soilsweep.study.source import Key, Source
from soilsweep.study.tables import Columns, Rows, downward, read_table, refuse_several_holes
from soilsweep.study.tables.cells import as_text, is_number
from soilsweep.study.tables.depth_columns import DEPTHS
from soilsweep.study.tables.leftovers import names_holes

_LEAST_ROWS = 5  # of a hole
_WAYS = (("depth",), ("level",), ("top", "bottom"), ("top_level", "bottom_level"))
_LONGEST_INTERVAL = 1.0  # m, for which one reading stands
_STEP, _MOST_PIECES = 0.02, 5_000  # m between the readings of other intervals, as of a cone
_CONE = ("cone resistance", "tip resistance", "conusweerstand", "Spitzendruck")
_COLUMNS: Columns = {
    "hole": Text("the hole's name", ("sounding", "borehole", "hole id", "loca_id")),
    "qc": Number(QC.unit, "cone resistance", headers=_CONE, coded=True),
    "N": Text("blows of the SPT", ("SPT", "SPT N", "N SPT", "N value", "N60", "blows")),
}


def read_sounding_table(found: Any, source: Source, key: Key) -> list[Log]:
    """Return each hole of a table. One without names is one hole, called after its file."""
    rows = read_table(found, _COLUMNS, source, key, blank=["qc"], depths=True)
    rows = _placed_one_way(rows, source)
    along = next(name for name in DEPTHS if name in rows.columns)
    file = found.get("file") if isinstance(found, dict) else found
    names = _names(rows, along, source, key) or [_stem(file)] * len(rows.places)
    holes = rows_by_name(names)
    if len(holes) > ceilings.ITEMS:
        limit = ceilings.ITEMS
        message = f"found {len(holes):,} holes, past the limit of {limit}; pick some with where"
        raise source.mistake(key, message)
    if len(holes) > 1 and rows.ground_level is not None:
        source.warn((*key, "ground_level"), f"all {len(holes)} holes start at this one level")
    logs = []
    for name, own in holes.items():
        hole = _from_the_surface(name, rows.take(own), along, source, key)
        logs += _logs(name, hole) if "depth" in hole.columns else _logs_of_intervals(name, hole)
    return logs


def _placed_one_way(rows: Rows, source: Source) -> Rows:
    """Keep the columns that place the readings: a depth or a level, or both ends of an interval."""
    table, given = rows.places.table, rows.columns.keys()
    way = next((names for names in _WAYS if given >= set(names)), None)
    if way is None or not given & {"qc", "N"}:
        missing = "qc or N" if way else "depth, nor both top and bottom"
        example = "qc: Tip" if way else "depth: Penetration"
        raise UserError(
            f"{table}: the table has no column {missing}. If it has another header, "
            f"name it, as in {{file: …, columns: {{{example}}}}}"
        )
    # An SPT's depth is its top by custom.
    if way == ("depth",) and "qc" in given and len(end := given & {"top", "bottom"}) == 1:
        source.warnings.append(
            f"{table}: each reading is placed at {rows.headers['depth']!r}, and "
            f"{rows.headers[end.pop()]!r} is not used. If the rows are intervals, name their top "
            "and bottom under columns"
        )
    if spare := [name for name in DEPTHS if name in rows.headers and name not in way]:
        note = f"depths come from {' and '.join(way)}, and not from {', '.join(spare)}"
        rows.record.notes.append(note)
    return replace(
        rows,
        columns={name: column for name, column in rows.columns.items() if name not in spare},
        headers={name: header for name, header in rows.headers.items() if name not in spare},
    )


def _stem(file: Any) -> str:
    return Path(file).stem if isinstance(file, str) else "hole"


def _from_the_surface(name: str, rows: Rows, along: str, source: Source, key: Key) -> Rows:
    """Sort a hole's rows if they are in no order, and turn levels into depths."""
    given = rows.columns[along]
    for row in np.flatnonzero(np.isnan(given))[:1]:
        raise UserError(f"{rows.places[row]}: {along}: found nothing, but a number is needed")
    steps = np.diff(given)
    if (steps < 0).any() and (steps > 0).any():
        rows.record.notes.append(f"{name}: the rows are put in order of depth")
        falling = along.endswith("level") or rows.ground_level is not None or given.max() <= 0
        rows = rows.take(np.argsort(-given if falling else given, kind="stable"))
    return downward(rows, source, key)


def _logs(name: str, rows: Rows) -> list[Log]:
    depth, logs = rows.columns["depth"], []
    if "qc" in rows.columns:
        qc = rows.columns["qc"]
        logs.append(Log(name, QC, depth, np.where(is_code(qc), np.nan, qc), rows.record))
    if "N" in rows.columns:
        counts, stopped = map(np.array, zip(*_blows(rows), strict=True))
        logs.append(Log(name, N, depth, counts, rows.record, tuple(depth[stopped])))
    if len(logs) == 1:
        return logs
    # Each test is blank in the rows of the other.
    given = [(log, ~np.isnan(log.readings)) for log in logs]
    return [log.take(own) for log, own in given if own.any()] or logs[:1]


def _logs_of_intervals(name: str, rows: Rows) -> list[Log]:
    """Place a reading at each interval's middle, or all along it where that would move its ends."""
    top, bottom = rows.columns["top"], rows.columns["bottom"]
    if np.isinf(bottom[-1]):
        raise UserError(f"{rows.places[-1]}: bottom: a sounding's last interval needs its end")
    length, touch = bottom - top, top[1:] == bottom[:-1]
    # A reading holds halfway to the next, which is the boundary only between equal intervals.
    is_even = np.allclose(length[1:][touch], length[:-1][touch])
    if is_even and length.max().round(6) <= _LONGEST_INTERVAL:
        pieces, how = np.ones(len(top), dtype=int), "at the middle of its interval"
    else:
        step = max(_STEP, bottom[-1] / _MOST_PIECES)
        pieces, how = np.ceil(length / step).astype(int), f"every {step:.2g} m along its interval"
        if "N" in rows.columns and "qc" not in rows.columns:  # a blank is one missing test
            pieces[np.isnan([count for count, _ in _blows(rows)])] = 1
    rows.record.notes.append(f"{name}: each reading is placed {how}")
    row = np.repeat(np.arange(len(top)), pieces)
    share = np.concatenate([(np.arange(count) + 0.5) / count for count in pieces])
    rows = rows.take(row)
    rows.columns["depth"] = (top[row] + share * length[row]).round(9)
    ends = dict(zip(rows.columns["depth"], bottom[row], strict=True))
    return [replace(log, end=ends[log.depth[-1]]) for log in _logs(name, rows)]


def down_to_its_end(log: Log) -> Log:
    """Repeat a hole's last reading at the bottom of its interval, so that rock starts there."""
    if log.end is None:
        return log
    readings = np.append(log.readings, log.readings[-1])
    return replace(log, depth=np.append(log.depth, log.end), readings=readings)


def _names(rows: Rows, along: str, source: Source, key: Key) -> list[str]:
    """Return each row's hole, or nothing if no column names the holes."""
    if "hole" in rows.columns:
        names = rows.columns["hole"].tolist()
    elif column := next(filter(names_holes, rows.unused), None):
        names = list(map(as_text, column.cells))
        rows.record.notes.append(f"the holes are named by {column.title}")
    else:
        _refuse_second_hole(rows, along)
        refuse_several_holes(rows, source, key)
        _refuse_alternating_names(rows)
        return []
    if not names[0]:
        raise UserError(f"{rows.places[0]}: the hole has no name")
    if "" in names:
        rows.record.notes.append("a row without a hole's name belongs to the hole above it")
    return list(accumulate(names, lambda above, own: own or above))


def _refuse_second_hole(rows: Rows, along: str) -> None:
    """Depths that start again would mix a soft hole with a stiff one."""
    steps = np.diff(depth := rows.columns[along])
    back = -steps * np.sign(np.median(steps)) if steps.size else steps
    restarts = np.flatnonzero(back > np.ptp(depth) / 3)
    if restarts.size and (len(np.unique(depth)) < len(depth) or restarts.size < len(depth) / 10):
        raise UserError(
            f"{rows.places[restarts[0] + 1]}: the depths start again. If this is another hole, "
            "head the column of names hole, or name it, as in {file: …, columns: {hole: Point}}"
        )


def _refuse_alternating_names(rows: Rows) -> None:
    """Holes that were sorted together by depth take turns from row to row. Soils seldom do."""
    for column in rows.unused:
        names = np.array(list(map(as_text, column.cells)))
        is_text = not any(map(is_number, column.cells)) and all(names)
        few = 2 <= len(set(names)) <= len(names) / _LEAST_ROWS
        if is_text and few and np.mean(names[1:] != names[:-1]) > 0.8:
            raise UserError(
                f"{rows.places.table}: the names in {column.title} take turns, as if holes were "
                "mixed. Name it under columns as hole, or list it under ignore"
            )


def _blows(rows: Rows) -> list[tuple[float, bool]]:
    tests = []
    for row, text in enumerate(rows.columns["N"]):
        try:
            tests.append(blows(text))
        except ValueError as error:
            raise UserError(f"{rows.places[row]}: N: {error}") from None
    return tests


def as_stored(name: str, hole: Hole) -> dict[str, Any]:
    """Return a hole as a study can give it, with no file."""
    readings = [None if np.isnan(value) else value for value in hole.readings.tolist()]
    stored = {"hole": name, "depth": hole.depth.tolist(), hole.quantity.name: readings}
    return stored | ({"refusals": list(map(float, hole.refusals))} if hole.refusals else {})


def is_stored(found: Any) -> bool:
    """Tell one hole's columns from a table's, where the name is a column too."""
    return (
        isinstance(found, dict)
        and isinstance(found.get("hole"), str | int)
        and isinstance(found.get("depth"), list)
    )


def read_stored(found: dict[str, Any], source: Source, key: Key) -> Log:
    """Read what `as_stored` wrote. Every job does, so this spares the cells a table's care."""
    quantity = QC if QC.name in found else N
    try:
        depth, readings, refusals = (
            np.array(found.get(name, []), dtype=float)
            for name in ("depth", quantity.name, "refusals")
        )
        known = found.keys() <= {"hole", "depth", quantity.name, "refusals"}
        alike = depth.shape == readings.shape and depth.ndim == refusals.ndim == 1
        valid = known and alike and depth.size > 0 and np.isfinite(depth).all()
    except (TypeError, ValueError, OverflowError):
        valid = False
    if not valid:
        message = "a hole typed in has equally long lists of bare numbers: depth, and qc or N"
        raise source.mistake(key, message)
    columns = ["depth [m]", f"{quantity.name} [{quantity.unit or 'blows'}]"]
    record = source.add_table(source.locate(key), len(depth), columns)
    return Log(str(found["hole"]), quantity, depth, readings, record, tuple(refusals))
