"""From depths or levels as a table gives them, to depths below the surface in rising order."""

import re
from dataclasses import replace

import numpy as np

from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.study.source import Key, Source
from soilsweep.study.tables.depth_columns import DEPTHS
from soilsweep.study.tables.headers import DATUM
from soilsweep.study.tables.rows import Rows

_LEVEL = re.compile(rf"(?<![^\W_])(elev\w*\.?|(?<!ground )level|{DATUM})(?![^\W_])", re.IGNORECASE)
_NEEDS_GROUND = "give the level of the surface, as {file: …, ground_level: 12.5}"
# In order of preference: a log often has several.
_WAYS = (
    ("top", "bottom"),
    ("depth",),
    ("bottom",),
    ("top",),
    ("top_level", "bottom_level"),
    ("level",),
    ("bottom_level",),
    ("top_level",),
    ("thickness",),
)
_AS_PRINTED = 0.06  # m
_ROUNDING = 1e-6  # m


def downward(rows: Rows, source: Source, key: Key) -> Rows:
    """Return one hole's rows from the surface down, with a `depth`, or a `top` and a `bottom`.

    The rows come from `read_table(..., depths=True)`. Layers do not overlap, but may leave gaps,
    and the last one's bottom may be infinite.
    """
    way = next((names for names in _WAYS if all(name in rows.columns for name in names)), None)
    if way is None:
        raise source.mistake(key, "the table has no column depth, nor top and bottom")
    if way == ("depth",) and (other := rows.columns.keys() & {"top", "bottom"}):
        message = f"is depth the other end of {other.pop()}? Name top and bottom under columns"
        raise source.mistake(key, message)
    given = {name: rows.columns[name] for name in way}
    for name, values in given.items():
        may_be_open = name.startswith(("bottom", "thickness"))
        if (empty := np.flatnonzero(np.isnan(values))).size > may_be_open:
            raise UserError(
                f"{rows.places[empty[0]]}: {name}: found nothing, but a number is needed"
            )
    if spare := [rows.headers[name] for name in DEPTHS if name in rows.headers and name not in way]:
        _note(rows, f"depths come from {' and '.join(way)}, and not from {', '.join(spare)}")
    thickness = rows.columns.get("thickness")
    if thickness is not None and way != ("thickness",):
        ends = list(given.values())
        if way == ("bottom",) and (np.diff(ends[0], prepend=0) > 0).all():
            ends.insert(0, np.append(0, ends[0][:-1]))
        _question_thickness(rows, ends, thickness, source)
    rows = replace(rows, columns={n: c for n, c in rows.columns.items() if n not in DEPTHS})
    if way == ("thickness",):
        bottom = np.cumsum(np.nan_to_num(given["thickness"], nan=np.inf, posinf=np.inf)).round(9)
        return _layers(rows, np.r_[0, bottom[:-1]], bottom)
    depths = _below_surface(rows, given, source, key)
    if len(way) == 2:
        return _layers(rows, *(np.nan_to_num(d, nan=np.inf, posinf=np.inf) for d in depths))
    rows = _in_order(rows, np.nan_to_num(depths[0], nan=np.inf, posinf=np.inf), way[0], source, key)
    return _between(rows, way[0], thickness)


def as_layers(rows: Rows, source: Source, key: Key) -> Rows:
    """Return one hole's rows as layers from the surface down, with no gap: a `top` and a `bottom`.

    A lone depth is each layer's top if the first is 0, and else its bottom.
    """
    rows = downward(rows, source, key)
    if "depth" in rows.columns:
        end = "top" if rows.columns["depth"][0] == 0 else "bottom"
        message = f"each depth is read as a layer's {end}. To be sure, head it top or bottom"
        source.warnings.append(f"{rows.places.table}: {message}")
        rows = _between(rows, end, None)
    if gap := first_gap(rows):
        raise UserError(f"{gap}; give it a layer")
    return rows


def first_gap(layers: Rows) -> str | None:
    """Word the first range of depth that no layer covers."""
    top, above = layers.columns["top"], np.r_[0, layers.columns["bottom"][:-1]]
    for row in np.flatnonzero(top > above)[:1]:
        return f"{layers.places[row]}: no row covers {above[row]:g} to {top[row]:g} m"
    return None


def _question_thickness(rows: Rows, depths: list[Array], thickness: Array, source: Source) -> None:
    """Warn unless the thicknesses are the steps between the depths, be those tops or bottoms."""
    steps = np.abs(depths[1] - depths[0] if len(depths) == 2 else np.diff(depths[0]))
    readings = [thickness] if len(depths) == 2 else [thickness[:-1], thickness[1:]]
    with np.errstate(invalid="ignore"):
        if all((np.abs(steps - each) > _AS_PRINTED).any() for each in readings):
            header = rows.headers["thickness"]
            message = f"{header!r} does not agree with the depths, which are used"
            source.warnings.append(f"{rows.places.table}: {message}")


def _below_surface(rows: Rows, given: dict[str, Array], source: Source, key: Key) -> list[Array]:
    """Return columns of levels or of negative depths as depths."""
    name, columns = next(iter(given)), list(given.values())
    header, ground, values = rows.headers[name], rows.ground_level, np.concatenate(columns)
    top_is_higher = len(columns) == 2 and bool((columns[0] > columns[1]).any())
    may_be_levels = top_is_higher or not re.search("(?i)depth|bg[ls]|below", header)
    is_named_level = "level" in name or bool(_LEVEL.search(header))
    if is_named_level or (
        ground is not None and may_be_levels and (top_is_higher or len(given) < 2)
    ):
        if ground is None:
            raise source.mistake(key, f"{header!r} holds levels, not depths: {_NEEDS_GROUND}")
        for row in np.flatnonzero(columns[0] > ground + _ROUNDING)[:1]:
            message = f"the level {columns[0][row]:g} m is above the ground_level, {ground:g} m"
            raise UserError(f"{rows.places[row]}: {message}")
        _note(rows, f"levels are taken from the ground_level, {ground:g} m")
        return [np.maximum(ground - column, 0).round(9) for column in columns]
    if ground is not None:
        source.warn((*key, "ground_level"), f"this is not used, as {header!r} holds depths")
    if not (values < 0).any():
        return columns
    if (values > 0).any():
        row = int(np.argmax(values < 0)) % len(rows.places)
        message = f"depths have both signs. If they are levels, {_NEEDS_GROUND}"
        raise UserError(f"{rows.places[row]}: {message}")
    _reinterpret(rows, "negative depths are read as below the surface", 0 not in values, source)
    return [0 - column for column in columns]


def _in_order(rows: Rows, depth: Array, name: str, source: Source, key: Key) -> Rows:
    rows = replace(rows, columns={"depth": depth} | rows.columns)
    falls, rises = depth[1:] < depth[:-1], depth[1:] > depth[:-1]
    if not falls.any():
        return rows
    if rises.any() or rows.places.typed:
        row = int(np.argmax(falls)) + 1
        raise source.mistake(
            key,
            f"depths must never decrease, but {depth[row]:g} m follows {depth[row - 1]:g} m on "
            f"{rows.places.word} {rows.places.lines[row]}. Sort them, or pick a hole with where",
        )
    is_sure = rows.ground_level is not None or (
        depth[-1] == 0 and "depth" in rows.headers[name].lower()
    )
    _reinterpret(
        rows, "the depths fall, so the rows are read from the last up", not is_sure, source
    )
    return rows.take(np.arange(len(depth))[::-1])


def _between(rows: Rows, end: str, thickness: Array | None) -> Rows:
    """Return the layers between depths that are each a top, or each a bottom; or else the rows."""
    depth = rows.columns["depth"]
    bounds = {"top": (depth, np.r_[depth[1:], np.inf]), "bottom": (np.r_[0, depth[:-1]], depth)}
    for name, (top, bottom) in bounds.items():
        fits = thickness is not None and np.allclose(
            bottom[:-1] - top[:-1], thickness[:-1], atol=0.006
        )
        if end.startswith(name) or (fits and len(depth) > 1):
            _note(rows, f"each row is a layer, placed by its {name}")
            others = {key: column for key, column in rows.columns.items() if key != "depth"}
            return _layers(replace(rows, columns=others), top, bottom)
    return rows


def _layers(rows: Rows, top: Array, bottom: Array) -> Rows:
    for row in np.flatnonzero(bottom <= top)[:1]:
        raise UserError(
            f"{rows.places[row]}: the bottom, {bottom[row]:g} m, is not below the top, "
            f"{top[row]:g} m. If these are levels, {_NEEDS_GROUND}"
        )
    order = np.argsort(top, kind="stable")
    if (np.diff(order) < 0).any():
        _note(rows, "the layers are sorted by depth")
    rows = replace(rows, columns={"top": top, "bottom": bottom} | rows.columns).take(order)
    top, above = rows.columns["top"], np.r_[0, rows.columns["bottom"][:-1]]
    for row in np.flatnonzero(top < above - _ROUNDING)[:1]:
        raise UserError(
            f"{rows.places[row]}: this layer, from {top[row]:g} m, overlaps the one on "
            f"{rows.places.word} {rows.places.lines[row - 1]}, which reaches {above[row]:g} m"
        )
    rows.columns["top"] = np.where(top < above + _ROUNDING, above, top)
    return rows


def _reinterpret(rows: Rows, how: str, in_doubt: bool, source: Source) -> None:
    _note(rows, how)
    if in_doubt:
        source.warnings.append(f"{rows.places.table}: {how}. If they are levels, {_NEEDS_GROUND}")


def _note(rows: Rows, note: str) -> None:
    if note not in rows.record.notes:  # once for all the holes of a file
        rows.record.notes.append(note)
