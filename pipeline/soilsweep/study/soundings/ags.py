"""Cone tests and SPT from AGS4, which is quoted CSV in groups."""

import csv
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC, REFUSAL_BLOWS, N
from soilsweep.parameters import Array
from soilsweep.study import units
from soilsweep.study.soundings import cone, spt
from soilsweep.study.soundings.log import Log, is_code, rows_by_name
from soilsweep.study.source import Source, TableRecord, shown

# By group of readings, the group of its tests and the heading of qc. AGS 4.2 brought the second.
_CONES = {"SCPT": ("SCPG", "SCPT_RES"), "CPTT": ("CPTG", "CPTT_QC")}
_TESTS = (*_CONES, "ISPT")
_DESCRIPTIONS = ("LOCA", "ABBR", "SCPG", "CPTG")
_PENETRATIONS = (*(f"ISPT_PEN{step}" for step in range(1, 7)), "ISPT_NPEN")
_USED = re.compile(
    r"LOCA_ID|\w+_(TESN|DPTH|PLEN|RES|QC|QT)|ISPT_(TOP|SEAT|MAIN|NPEN|NVAL|REP|SWP|INC\d|PEN\d)"
)
_DESCRIPTOR = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]
    units: dict[str, str]  # files that were pasted together repeat a group, each with its own

    def text(self, heading: str) -> str:
        return self.cells.get(heading, "")


@dataclass
class _Group:
    path: Path
    name: str
    rows: list[_Row] = field(default_factory=list)

    def by(self, heading: str) -> dict[str, "_Group"]:
        """Divide the rows by their value under a heading."""
        parts = rows_by_name(row.text(heading) for row in self.rows)
        return {key: replace(self, rows=[self.rows[i] for i in own]) for key, own in parts.items()}

    def holes(self) -> dict[str, "_Group"]:
        if unnamed := (holes := self.by("LOCA_ID")).get(""):
            raise self.mistake(unnamed.rows[0], "LOCA_ID is missing")
        return holes

    def has(self, heading: str) -> bool:
        return any(row.text(heading) for row in self.rows)

    def numbers(self, heading: str, unit: str, record: TableRecord, required: bool) -> Array:
        """Return a column in `unit`. Unless it is required, it has NaN for missing values."""
        values, factors = np.full((2, len(self.rows)), np.nan)
        for place, row in enumerate(self.rows):
            if required and heading not in row.cells:
                raise UserError(f"{self.path}: the group {self.name} has no heading {heading}")
            if not (text := row.text(heading)) and not required:
                continue
            values[place], factors[place] = _number(text), self.factor(row, heading, unit)
            if np.isnan(values[place]):
                raise self.mistake(row, f"{heading}: found {shown(text)}, but a number is needed")
            if (words := f"{heading} [{row.units[heading]}]") not in record.columns:
                record.columns.append(words)
        return np.where(is_code(values) & (not required), np.nan, values * factors)

    def factor(self, row: _Row, heading: str, unit: str, default: str = "") -> float:
        if not (typed := row.units.get(heading) or default):
            raise UserError(f"{self.path}: the group {self.name} gives no UNIT for {heading}")
        try:
            return units.factor(typed, unit)
        except ValueError as error:
            raise UserError(f"{self.path}: {heading}: {error}") from None

    def mistake(self, row: _Row, message: str) -> UserError:
        return UserError(f"{self.path}, line {row.line}: {message}")


def read_ags(text: str, path: Path, source: Source) -> list[Log]:
    """Return each hole's cone test, with all its pushes, and each hole's SPT."""
    groups = _groups(text, path)
    others = [each for name in _CONES for each in _drop_other_probes(name, groups)]
    no_cones = f"a T-bar or ball test is no cone test: {', '.join(others)}"
    used = [group for group in groups.values() if group.rows and group.name in _TESTS]
    if not used:
        held = f"Its groups are {', '.join(groups)}" if groups else "It has no GROUP line"
        old = ". This is AGS3; convert it to AGS4" if '"**' in text else ""
        reason = f", and {no_cones}" if others else f". {held}{old}"
        raise UserError(f"{path}: found no cone test (SCPT or CPTT) or SPT (ISPT){reason}")
    if others:
        source.warnings.append(f"{path}: left out, since {no_cones}")
    record = source.add_table(str(path), sum(len(group.rows) for group in used))
    logs = []
    for group in used:
        logs += (_cone_tests if group.name in _CONES else _spt)(group, record, source)
    record.notes.append(f"left out: all groups but {' and '.join(each.name for each in used)}")
    tested = {"", *(name for group in used for name in group.holes())}
    listed = [row.text("LOCA_ID") for row in _rows(groups, "LOCA")]
    if untested := [name for name in listed if name not in tested]:
        record.notes.append(f"left out, with neither test: the holes {', '.join(untested)}")
    return logs


def _rows(groups: dict[str, _Group], name: str) -> list[_Row]:
    return groups[name].rows if name in groups else []


def _groups(text: str, path: Path) -> dict[str, _Group]:
    """Return all groups, of which only those that matter here have their rows."""
    groups: dict[str, _Group] = {}
    group, headings, typed_units = _Group(path, ""), list[str](), dict[str, str]()
    for line, typed in _lines(text):
        kind, *cells = [cell.strip() for cell in _cells(typed)] or [""]
        if kind.upper() == "GROUP" and cells:
            group = groups.setdefault(cells[0].upper(), _Group(path, cells[0].upper()))
            headings, typed_units = [], {}
        elif group.name not in (*_TESTS, *_DESCRIPTIONS) or not (kind or any(cells)):
            continue
        elif group.name in _TESTS and (problem := _problem(kind, cells, headings, typed)):
            raise UserError(f"{path}, line {line}: {problem}")
        elif kind.upper() == "HEADING":
            headings = [cell.upper() for cell in cells]
            while headings[-1:] == [""]:
                headings.pop()
        elif kind.upper() == "UNIT":
            typed_units = dict(zip(headings, cells, strict=False))
        elif kind.upper() == "DATA" and any(cells):
            group.rows.append(_Row(line, dict(zip(headings, cells, strict=False)), typed_units))
    return groups


def _problem(kind: str, cells: list[str], headings: list[str], typed: str) -> str | None:
    """Word what is wrong with a line of a group of tests."""
    if kind.upper() == "HEADING":
        used = Counter(filter(_USED.fullmatch, map(str.upper, cells)))
        twice = [heading for heading, count in used.items() if count > 1]
        return f"the heading {twice[0]} is there twice. Remove or rename one" if twice else None
    if kind.upper() not in ("DATA", "UNIT", "TYPE"):
        return f"found {shown(kind)}, but DATA is needed"
    if kind.upper() != "DATA" or not any(cells):
        return None
    if not len(cells) >= len(headings) > 0 or any(cells[len(headings) :]):
        return f"found {len(cells)} values under {len(headings)} headings"
    if typed.count('"') % 2 and not typed.rstrip(", \t").endswith('"'):
        return "the last value has no closing quote. Is the file cut short?"
    return None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Join a remark's broken lines. A stray quote in one cannot swallow the rows after it."""
    start, parts, quotes = 1, list[str](), 0
    for line, typed in enumerate(text.split("\n"), 1):
        if quotes % 2 == 0 or _DESCRIPTOR.match(typed):
            yield start, " ".join(parts)
            start, parts, quotes = line, [], 0
        parts.append(typed)
        quotes += typed.count('"')
    yield start, " ".join(parts)


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line.strip()], skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _drop_other_probes(name: str, groups: dict[str, _Group]) -> list[str]:
    """Remove the readings of T-bars and balls, which share the cone's groups, and name them."""
    general, _ = _CONES[name]
    meanings = {
        row.text("ABBR_CODE"): row.text("ABBR_DESC")
        for row in _rows(groups, "ABBR")
        if row.text("ABBR_HDNG") == f"{general}_TYPE"
    }

    def test_of(row: _Row) -> tuple[str, str]:
        return row.text("LOCA_ID"), row.text(f"{general}_TESN")

    probes = {test_of(row): row.text(f"{general}_TYPE") for row in _rows(groups, general)}
    others = {
        test: f"{'/'.join(filter(None, test))} ({probe})"
        for test, probe in probes.items()
        if cone.FULL_FLOW.search(f"{probe} {meanings.get(probe, '')}")
    }
    rows = _rows(groups, name)
    rows[:] = [row for row in rows if test_of(row) not in others]
    return list(others.values())


def _cone_tests(group: _Group, record: TableRecord, source: Source) -> list[Log]:
    general, of_qc = _CONES[group.name]
    of_qt = f"{group.name}_QT"
    if not (group.has(of_qc) or group.has(of_qt) or of_qc in group.rows[0].cells):
        raise UserError(f"{group.path}: the group {group.name} has no heading {of_qc}")
    logs, with_qt = [], {}
    for name, hole in group.holes().items():
        tests = {}
        for number, test in hole.by(f"{general}_TESN").items():
            qc = test.numbers(of_qc, QC.unit, record, required=False)
            if np.isnan(qc).all() and test.has(of_qt):
                with_qt[name] = qc = test.numbers(of_qt, QC.unit, record, required=False)
            tests[f"{name}/{number}"] = _depths(test, record), qc
        depths, readings = zip(*tests.values(), strict=True)
        if _overlap(list(depths)):
            record.notes.append(f"{name}: its tests cover the same depths, so each is a hole")
            logs += [Log(own, QC, depth, qc, record) for own, (depth, qc) in tests.items()]
        else:
            logs.append(Log(name, QC, np.concatenate(depths), np.concatenate(readings), record))
    if with_qt:
        source.warnings.append(f"{group.path}: in {', '.join(with_qt)} {cone.QT_FOR_QC}")
    return logs


def _depths(test: _Group, record: TableRecord) -> Array:
    """AGS 4.2 may give the length of the rods, with or without the depth."""
    of_depth, of_length = f"{test.name}_DPTH", f"{test.name}_PLEN"
    if all(row.text(of_depth) for row in test.rows) or not test.has(of_length):
        return test.numbers(of_depth, "m", record, required=True)
    note = f"where there is no {of_depth}, the penetration length {of_length} stands in for it"
    if note not in record.notes:
        record.notes.append(note)
    depth = test.numbers(of_depth, "m", record, required=False)
    length = test.numbers(of_length, "m", record, required=False)
    for place in np.flatnonzero(np.isnan(depth) & np.isnan(length))[:1]:
        raise test.mistake(test.rows[place], f"{of_depth} or {of_length} is needed")
    return np.where(np.isnan(depth), cone.corrected(length, depth), depth)


def _overlap(tests: list[Array]) -> bool:
    """Tell tests side by side from pushes, each of which begins near the end of the last."""
    spans = sorted((depth.min(), depth.max()) for depth in tests)
    return any(
        min(upper_end, end) - start > max(1.0, (end - start) / 2)
        for (_, upper_end), (start, end) in itertools.pairwise(spans)
    )


def _spt(group: _Group, record: TableRecord, source: Source) -> list[Log]:
    slips = [
        (r, h) for r in group.rows for h in _PENETRATIONS if _is_under_a_millimetre(group, r, h)
    ]
    for row, heading in slips:
        row.cells[heading] = ""
    if slips:
        message = "penetrations of less than 1 mm are left out. Are their units right?"
        source.warnings.append(f"{group.path}, line {slips[0][0].line}: {message}")
    if _has_one_short_length(group):
        source.warnings.append(
            f"{group.path}: most SPT of few blows have one and the same short penetration, so "
            "ISPT_NPEN and ISPT_PEN1 to 6 are left out. Are their units right?"
        )
        for row in group.rows:
            row.cells.update(dict.fromkeys(_PENETRATIONS, ""))
    logs = []
    for name, hole in group.holes().items():
        depth = hole.numbers("ISPT_TOP", "m", record, required=True)
        counts, stopped = map(np.array, zip(*(_test(hole, row) for row in hole.rows), strict=True))
        stated = np.array([_number(row.text("ISPT_NVAL")) for row in hole.rows])
        if (is_raised := (stated < spt.FEW_BLOWS) & (counts >= spt.FEW_BLOWS)).any():
            source.warnings.append(
                f"{group.path}: in {name} at {', '.join(f'{at:g}' for at in depth[is_raised])} m, "
                "ISPT_NVAL is that of soft soil, but the other columns make the test a hard one. "
                "Check that they are right"
            )
        logs.append(Log(name, N, depth, counts, record, tuple(depth[stopped])))
    record.columns.append("ISPT_NVAL, uncorrected")
    return logs


def _is_under_a_millimetre(group: _Group, row: _Row, heading: str) -> bool:
    """A drive of 0.45, typed in metres, would turn a soft test into a refusal."""
    value = _number(row.text(heading))
    return value > 0 and value * group.factor(row, heading, "mm", "mm") < 1


def _has_one_short_length(group: _Group) -> bool:
    """A whole drive in the wrong unit would turn every soft test into a refusal."""
    soft = [row for row in group.rows if 0 < _number(row.text("ISPT_NVAL")) < REFUSAL_BLOWS]
    short = Counter(tuple(map(row.text, _PENETRATIONS)) for row in soft if _test(group, row)[1])
    return any(any(lengths) and count > max(1, len(soft) / 2) for lengths, count in short.items())


def _test(group: _Group, row: _Row) -> tuple[float, bool]:
    """Return N, and whether it is a refusal."""

    def number(heading: str) -> float:
        value = _number(row.text(heading))
        return value if value >= 0 and not is_code(np.array(value)) else math.nan

    def length(heading: str) -> float:
        value = number(heading)
        return value * group.factor(row, heading, "mm", "mm") if value > 0 else value

    try:
        stated = spt.from_cell(row.text("ISPT_NVAL"), bare=1)
    except ValueError as error:
        raise group.mistake(row, f"ISPT_NVAL: {error}") from None
    report = spt.from_report(row.text("ISPT_REP"), bare=1, N=stated.N)
    counts = [number(f"ISPT_INC{step}") for step in range(1, 7)]
    *lengths, whole = (round(length(heading), 6) for heading in _PENETRATIONS)
    totals = number("ISPT_SEAT"), number("ISPT_MAIN"), whole
    columns = spt.from_columns(counts, lengths, totals, stated.N)
    return spt.judge([stated, report, *columns], row.text("ISPT_REM"), length("ISPT_SWP"))


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan
