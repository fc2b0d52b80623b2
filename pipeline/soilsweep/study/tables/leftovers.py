"""The columns that set no key: one names the rows, and any other might be a mistyped key."""

import difflib
import re
from collections.abc import Collection, Sequence
from itertools import islice

from soilsweep.errors import UserError
from soilsweep.parameters import Number
from soilsweep.study.source import Source, closest, shown, unknown
from soilsweep.study.tables.cells import as_text, error_in, is_missing, is_number
from soilsweep.study.tables.headers import folded, is_unit, split_header, unit_in
from soilsweep.study.tables.rows import Column, Columns

_NUMBER_WORDS = r"(no|nr|id|name|number|ref|№|#)?"
_HOLE = (
    "bh|bore(hole)?|boring|hole|cptu?|sounding|sondage|sondering|bohrung|скв(ажина)?|(trial)?pit|"
    "loca(tion)?"
)
_HOLE_HEADER = re.compile(f"(exploratory|test|drill)?({_HOLE}|выработка)(log)?{_NUMBER_WORDS}")
_HOLE_NAME = re.compile(r"(bh|cptu?|tp|ws|spt|скв)\W{0,2}\d.*", re.IGNORECASE)
_LABEL_HEADER = re.compile(
    f"({_HOLE}|label|case|point|sample|specimen|test|layer|row|item|index|joint|node|mark|"
    f"(unique|object)(label)?)?{_NUMBER_WORDS}"
)
_HARMLESS = re.compile(
    r"\b(easting|northing|east|north|lat(itude)?|lon(gitude)?|chainage|coord\w*|rechtswert|"
    r"hochwert|date|datum|time|year|page|job|project|remarks?|notes?|comments?|"
    r"f_?s|u_?[123]|r_?f|q_?t|sleeve|friction ratio|pore pressure|inclination)s?\b",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r".*\b(average[ds]?|avg|mean|median|(sub)?totals?|durchschnitt|mittelwert|moyenne|promedio|"
    r"gemiddelde?|среднее|итого|всего)\b|\W*(sum(me)?|overall|min(imum)?|max(imum)?|mittel|"
    r"st(andard|d)?\.? ?dev\w*|std|сумма|[Σ∑Ø])(\W*$| (of|value|all)\b| \()",
    re.IGNORECASE,
)
_REMEDY = "Name its key under columns, or list it under ignore"
_SAMPLED = 200
_ALIKE = 0.75


def names_holes(column: Column) -> bool:
    """Return whether a column's header or cells say that it names boreholes."""
    by_cells = all(_HOLE_NAME.fullmatch(as_text(cell)) for cell in _sample(column) or [""])
    return by_cells or bool(_HOLE_HEADER.fullmatch(_word(column)))


def label_column(columns: Sequence[Column], known: Columns) -> Column | None:
    """Return the first column of names, or the first in which they all differ."""
    candidates = [
        column
        for column in columns
        if _sample(column)
        and not (_is_numeric(column) and _HARMLESS.search(column.header))
        and (_is_headed_as_labels(column) or not _is_numeric(column))
        and not (_mistyped(column, known) and any(map(is_number, _sample(column))))
    ]
    candidates = candidates or [column for column in columns if _may_be_names(column)]
    return next(filter(all_differ, candidates), candidates[0] if candidates else None)


def all_differ(column: Column) -> bool:
    return len(set(map(as_text, column.cells))) == len(column.cells)


def question(
    columns: Sequence[Column], unset: Columns, source: Source, chosen: bool, strict: bool
) -> None:
    """Refuse, or warn once of, unused columns that may have been meant for the `unset` keys.

    If the study has `chosen` its columns, the rest are in doubt only if they resemble a key, or
    the reading is `strict`.
    """
    doubtful: dict[Column, str | None] = {}  # with the key that each is nearest to
    for column in columns:
        if not _sample(column) or _is_harmless(column) or _is_headed_as_labels(column):
            continue
        meant, stem = _mistyped(column, unset), split_header(column.header)[0]
        is_numeric = any(map(is_number, _sample(column))) or _is_numeric(column)
        table = column.places.table
        if meant and not chosen:
            message = f"unknown column {shown(stem)}; did you mean {meant!r}? {_REMEDY}"
            raise UserError(f"{table}: {message}")
        if column.places.typed and not chosen and all(map(_is_quantity, _sample(column))):
            raise UserError(f"{table}: {unknown('column', stem, unset)}")
        if meant or (is_numeric and not column.places.typed and (strict or not chosen)):
            doubtful[column] = meant or closest(stem, unset)
    for table in dict.fromkeys(column.places.table for column in doubtful):
        own = {c.title: near for c, near in doubtful.items() if c.places.table == table}
        source.warnings.append(f"{table}: {_set_no_key(own)}")


def _set_no_key(nearest: dict[str, str | None]) -> str:
    if len(nearest) == 1:
        [(title, near)] = nearest.items()
        hint = f"; did you mean {near!r}?" if near else "."
        return f"{title} holds numbers, but sets no key{hint} {_REMEDY}"
    titles = (f"{title} (meant for {near}?)" if near else title for title, near in nearest.items())
    return (
        f"{len(nearest)} columns hold numbers, but set no key: {', '.join(titles)}. Name the key "
        "of each under columns, or list it under ignore"
    )


def question_summaries(column: Column, source: Source) -> None:
    """Warn of rows that a column names as an average or a total of the others."""
    words = {cell for cell in column.cells if type(cell) is str and not cell[:1].isdigit()}
    summaries = set(filter(_SUMMARY.match, words))
    rows = [row for row, cell in enumerate(column.cells) if summaries and cell in summaries]
    is_names = not _is_numeric(column) or _is_headed_as_labels(column)
    if 0 < len(rows) < len(column.cells):
        listed = ", ".join(dict.fromkeys(shown(column.cells[row]) for row in rows[:5]))
        source.warnings.append(
            f"{column.places[rows[0]]}: {listed} seems to sum up other rows, but is read as one "
            "of them. Delete it, or pick the rows with where"
        )
    elif (
        is_names
        and len(column.cells) > 2
        and column.cells[-1] is None
        and column.cells.count(None) == 1
    ):
        source.warnings.append(
            f"{column.places[-1]}: the last row has no name. If it sums up the others, delete it"
        )


def _may_be_names(column: Column) -> bool:
    """Numbers under an unknown header may be names, as 1, 2 and 2a are, or 101 in front."""
    is_first = column.index == 0 and all(as_text(cell).isdecimal() for cell in column.cells)
    return all_differ(column) and (is_first or not all(map(_is_quantity, _sample(column))))


def _is_harmless(column: Column) -> bool:
    """Test date is, but E_z long time is not."""
    stem = split_header(column.header)[0]
    return bool(_HARMLESS.match(stem) or (_HARMLESS.search(stem) and len(stem.split()) <= 2))


def _word(column: Column) -> str:
    return folded(split_header(column.header)[0]).replace(".", "")


def _is_headed_as_labels(column: Column) -> bool:
    has_header = bool(column.header) or not column.index
    return has_header and bool(_LABEL_HEADER.fullmatch(_word(column)))


def _sample(column: Column) -> list[object]:
    return list(islice((cell for cell in column.cells if not is_missing(cell)), _SAMPLED))


def _is_numeric(column: Column) -> bool:
    cells = _sample(column)
    return 2 * sum(map(_is_quantity, cells)) >= len(cells)


def _is_quantity(cell: object) -> bool:
    match = re.fullmatch(r"[<>~≈ ]*[-+]?[.,]?\d[\d.,/ -]*(.*)", as_text(cell))
    is_measure = match is not None and (not match[1] or is_unit(match[1]))
    return is_number(cell) or is_measure or error_in(cell) is not None


def _mistyped(column: Column, known: Columns) -> str | None:
    """Return the key that a column's header resembles, and that its cells would suit."""
    stem, cells = split_header(column.header)[0], _sample(column)
    words = {as_text(cell).lower() for cell in cells}
    suited: dict[str, str] = {}
    for key, declared in known.items():
        if isinstance(declared, Number) and any(map(_is_quantity, cells)):
            suited |= dict.fromkeys(map(folded, (key, *declared.headers)), key)
        options = {str(option).lower() for option in getattr(declared, "options", ())}
        if words & options and closest(stem, [key]):
            return key
    if unit := unit_in(stem):
        stem = stem.removesuffix(unit).rstrip(", /_")
    alike = difflib.get_close_matches(folded(stem), suited, n=1, cutoff=_ALIKE)
    # "Depth to water" is a column of its own, but "E_z mean" is meant for E_z.
    symbols = [folded(key) for key in suited.values() if "_" in key or len(key) == 2]
    return next((suited[name] for name in (*alike, *_leading(stem, symbols))), None)


def _leading(stem: str, names: Collection[str]) -> list[str]:
    """Return the names with which a header begins, as kE does in kE_ratio."""
    starts = (folded(stem[: gap.start()]) for gap in re.finditer(r"[\W_]", stem))
    return [start for start in starts if len(start) > 1 and start in names]
