"""Cone tests from GEF-CPT-Report: lines of `#KEYWORD= values`, then `#EOH=`, then the scans."""

import re
from collections import defaultdict
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC
from soilsweep.parameters import Array
from soilsweep.study.soundings import cone
from soilsweep.study.soundings.log import Log
from soilsweep.study.source import Source, shown

# The format's number for each quantity, and the unit that is wanted.
_QUANTITIES = {
    cone.LENGTH: (1, "m"),
    cone.RESISTANCE: (2, QC.unit),
    cone.TILT: (8, "deg"),
    cone.DEPTH: (11, "m"),
    cone.CORRECTED_RESISTANCE: (13, QC.unit),
}
_CONE_TYPE, _PREDRILLED = 4, 13  # of #MEASUREMENTTEXT and of #MEASUREMENTVAR
_COLUMN_INFO = re.compile(r"(\d+)\s*,([^,]*),.*?,\s*(\d+)\s*(?:,.*)?")

_Header = defaultdict[str, list[str]]


def read_gef(text: str, path: Path, source: Source) -> list[Log]:
    """Return the one test of a GEF file."""
    try:
        return [_test(text, path, source)]
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None


def _test(text: str, path: Path, source: Source) -> Log:
    if not (end := re.search(r"(?im)^[ \t]*#[ \t]*EOH\b.*", text)):
        raise ValueError("found no #EOH=, which ends the header of a GEF file")
    header: _Header = defaultdict(list)
    for keyword, values in re.findall(r"(?m)^[ \t]*#[ \t]*(\w+)[ \t]*=(.*)", text[: end.start()]):
        header[keyword.upper()].append(values.strip())
    _refuse_other_tests(header)
    columns = _columns(header)
    scans = _scans(text[end.end() :], text.count("\n", 0, end.end()) + 1, header, max(columns))
    stated = _only(header, "LASTSCAN")
    is_cut = bool(scans) and len(scans[-1][1]) < max(columns)
    scans = scans[:-1] if is_cut else scans
    if is_cut or (stated.isdecimal() and int(stated) > len(scans)):
        evidence = "the next is incomplete" if is_cut else f"#LASTSCAN says {stated}"
        message = f"read {len(scans):,} rows, but {evidence}. Is the file cut short?"
        source.warnings.append(f"{path}: {message}")
    marks: set[str] = set()

    def column(quantity: str) -> tuple[Array, str] | None:
        code, unit = _QUANTITIES[quantity]
        places = [place for place, (own, _) in columns.items() if own == code]
        if len(places) > 1:
            raise ValueError(f"the columns {places[0]} and {places[1]} both hold the {quantity}")
        if not places:
            return None
        cells = [_cell(line, scan[places[0] - 1], quantity, marks) for line, scan in scans]
        typed = columns[places[0]][1]
        if quantity == cone.TILT and typed not in ("rad", "%"):
            typed = unit  # the format prescribes degrees, and files spell them in many ways
        try:
            void = cone.number(_numbered(header, "COLUMNVOID", places[0]).strip(", "))
            return cone.numbers(cells, unit, typed, void), typed
        except ValueError as error:
            raise ValueError(f"{quantity}: {error}") from None

    name = _only(header, "TESTID") or path.stem
    record = source.add_table(str(path), len(scans))
    return cone.cone_log(name, column, _predrilled(header), record, source)


def _only(header: _Header, keyword: str) -> str:
    return next(iter(header[keyword]), "")


def _numbered(header: _Header, keyword: str, number: int) -> str:
    """Return what follows the number, in a line such as `#COLUMNVOID= 2, 9999`."""
    lines = (re.fullmatch(rf"0*{number}\s*,\s*(.*)", line) for line in header[keyword])
    return next((found[1] for found in lines if found), "")


def _refuse_other_tests(header: _Header) -> None:
    """Boreholes and dissipation tests give other meanings to the same numbers of quantities."""
    report = _only(header, "REPORTCODE") or _only(header, "PROCEDURECODE")
    if report and "CPT" not in report.upper():
        raise ValueError(f"this is {shown(report.split(',')[0])}, but GEF-CPT-Report is needed")
    if probe := cone.FULL_FLOW.search(_numbered(header, "MEASUREMENTTEXT", _CONE_TYPE)):
        raise ValueError(
            f"its probe is {shown(probe[0])}, and a T-bar or ball test is no cone test"
        )


def _columns(header: _Header) -> dict[int, tuple[int, str]]:
    """Return the quantity and the unit of each column, counted from 1."""
    columns: dict[int, tuple[int, str]] = {}
    for line in header["COLUMNINFO"]:
        if not (found := _COLUMN_INFO.fullmatch(line)) or int(found[1]) in (0, *columns):
            needed = "a column of its own, a unit, a name and the number of a quantity"
            raise ValueError(f"#COLUMNINFO: found {shown(line)}, but it needs {needed}")
        columns[int(found[1])] = int(found[3]), _unit(found[2])
    if not columns:
        raise ValueError("found no #COLUMNINFO, which says what the columns hold")
    return columns


def _unit(typed: str) -> str:
    """The Dutch register writes `MPa (megaPascal)`, and others `Mpa` or `M`."""
    unit = re.sub(r"(?<=\w)\s*\([A-Za-z ]+\)$", "", typed.strip())
    return {"mpa": "MPa", "m": "m"}.get(unit.lower(), unit)


def _predrilled(header: _Header) -> float:
    typed = _numbered(header, "MEASUREMENTVAR", _PREDRILLED)
    value, unit, *_ = *re.split(r"\s*,(?!\d)\s*", typed), ""
    try:
        if not cone.number(value):
            return 0.0
        (depth,) = cone.numbers([value], "m", _unit(unit).strip("-") or "m")
    except ValueError as error:
        raise ValueError(f"the pre-drilled depth, #MEASUREMENTVAR= 13: {error}") from None
    return float(depth) if depth > 0 else 0.0


def _scans(body: str, line: int, header: _Header, width: int) -> list[tuple[int, list[str]]]:
    """Return each scan's line and cells. Only the last may have too few."""
    end = _only(header, "RECORDSEPARATOR") or "!"
    declared = _only(header, "COLUMNSEPARATOR")
    between = next((mark for mark in (declared, ";") if mark and mark in body), None)
    lines = sum(bool(each.strip()) for each in body.split("\n"))
    is_wrapped = 1 < body.count(end) <= lines / 2 and bool(header["RECORDSEPARATOR"])
    scans = []
    for part in re.split(f"({re.escape(end)})" if is_wrapped else f"({re.escape(end)}|\n)", body):
        if part != end and any(cells := _split(part, between, width)):
            scans.append((line + part.count("\n", 0, len(part) - len(part.lstrip())), cells))
        line += part.count("\n")
    if not any(cells[0] for _, cells in scans):  # each scan begins with the separator
        scans = [(line, cells[1:]) for line, cells in scans]
    further = [len(cells) > width and cone.is_number(cells[width]) for _, cells in scans]
    is_meant = between != "," and (all(further) or bool(header["COLUMNTEXT"]))
    for (line, cells), is_long in zip(scans, further, strict=True):
        if (is_long and not is_meant) or (len(cells) < width and cells is not scans[-1][1]):
            raise ValueError(f"line {line}: found {len(cells)} values for {width} columns")
    return scans


def _split(scan: str, between: str | None, width: int) -> list[str]:
    if between is None and len(scan.split()) < width <= len(scan.split("\t")):
        between = "\t"  # only tabs show where a cell is empty
    return [cell.strip() for cell in scan.split(between)]


def _cell(line: int, cell: str, quantity: str, marks: set[str]) -> str:
    """Check a cell. Beside decimal points, a comma may group thousands."""
    marks.update(mark for mark in ".," if mark in cell)
    try:
        cone.number(cell)
        if len(marks) > 1:
            raise ValueError(f"found {shown(cell)}, but other numbers have another decimal mark")
    except ValueError as error:
        raise ValueError(f"line {line}: {quantity}: {error}") from None
    return cell
