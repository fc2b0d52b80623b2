"""The sheets of an xlsx workbook, as a person sees them.

openpyxl's fast reader drops hidden rows and merged cells, and gives either a formula or its
value. So the sheets' XML is read here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring

from soilsweep.errors import UserError
from soilsweep.study import ceilings
from soilsweep.study.tables.cells import Unreadable
from soilsweep.study.tables.number_formats import BUILT_IN, with_format
from soilsweep.study.tables.sheet import Row, Sheet, check_length, filled, plain_spaces

_MOST_COLUMNS = 1_000
_MOST_BYTES = 5 * ceilings.TABLE_BYTES
_CHUNK = 2**14
_MERGED = re.compile(rb"mergeCell\s+ref=.([A-Z]+)(\d+):([A-Z]+)(\d+)")
_ESCAPES = re.compile("(?:_x[0-9A-Fa-f]{4}_)+")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TRUE = ("1", "true")
_NO_VALUE = Unreadable("a formula with no stored value; open the workbook, and save it again")


class Workbook:
    def __init__(self, data: bytes, path: Path) -> None:
        self.path = path
        with self._readable():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            if sum(item.file_size for item in self._zip.infolist()) > _MOST_BYTES:
                raise UserError(f"{path}: the workbook unpacks past {_MOST_BYTES:,} bytes")
            main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
            book, links = fromstring(self._zip.read(main)), self._links(main)
            self._shared = dict(links.values())
            self.parts: dict[str, str] = {}  # of each sheet, by name
            self.hidden: list[str] = []
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                link = next(value for key, value in sheet.items() if key.endswith("}id"))
                name = _unescaped(sheet.attrib["name"])
                self.parts[name] = links[link][1]
                if sheet.get("state", "visible") != "visible":
                    self.hidden.append(name)
            # Programs that cannot calculate store 0 for each formula, and set this flag.
            flags = (item.get("fullCalcOnLoad") for item in book.iterfind("{*}calcPr"))
            self._uncalculated = any(flag in _TRUE for flag in flags)

    def sheet(self, name: str) -> Sheet:
        with self._readable():
            xml = self._zip.read(self.parts[name])
        check_length(sum(b"v>" in row or b"is>" in row for row in xml.split(b"row>")), self.path)
        sheet = Sheet(lambda: filled(self._rows(xml, sheet)), name=name)
        for left, top, right, bottom in _MERGED.findall(xml):
            columns = range(_index(left.decode()), _index(right.decode()) + 1)
            sheet.merged.append((range(int(top), int(bottom) + 1), columns))
        return sheet

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            yield
        except UserError:
            raise
        except Exception as error:  # whatever the zip and XML readers raise
            raise UserError(f"{self.path}: not a readable .xlsx workbook ({error})") from None

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in fromstring(self._zip.read(posixpath.join(folder, f"_rels/{name}.rels")))
        }

    def _part(self, kind: str) -> Element:
        name = self._shared.get(kind)
        return fromstring(self._zip.read(name)) if name else Element(kind)

    @cached_property
    def _strings(self) -> list[str | None]:
        return [_rich_text(item) for item in self._part("sharedStrings")]

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each style that has one."""
        styles = self._part("styles")
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILT_IN | {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in own}
        used = (int(item.get("numFmtId", 0)) for item in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(style): codes[code] for style, code in enumerate(used) if code in codes}

    def _rows(self, xml: bytes, sheet: Sheet) -> Iterator[Row]:
        line = 0
        with self._readable():
            for row in _row_elements(xml, sheet):
                line = int(row.get("r", line + 1))
                if row.get("hidden") in _TRUE:
                    sheet.hidden_rows.add(line)
                yield line, self._cells(row, row.tag.removesuffix("row"))

    def _cells(self, row: Element, namespace: str) -> list[Any]:
        cells: list[Any] = []
        for cell in row:
            if address := cell.get("r"):
                index = _index(address.rstrip("0123456789"))
                if index >= _MOST_COLUMNS:
                    break
                if index > len(cells):
                    cells += [None] * (index - len(cells))
            value = self._value(cell, namespace)
            if code := self._formats.get(cell.get("s", "0")):
                value = with_format(value, code)
            cells.append(value)
        return cells

    def _value(self, cell: Element, namespace: str) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(namespace + "v")
        if cell.find(namespace + "f") is not None:
            is_stored = bool(text) or (kind == "str" and text is not None)
            if not is_stored or (text == "0" and self._uncalculated):
                return _NO_VALUE
        if kind == "inlineStr":
            return _rich_text(cell[-1]) if len(cell) else None
        if not text:
            return None
        if kind == "n":
            return float(text)
        if kind == "s":
            return self._strings[int(text)]
        if kind == "e":
            return Unreadable(f"the error {text}")
        return text in _TRUE if kind == "b" else _text(text)


def _row_elements(xml: bytes, sheet: Sheet) -> Iterator[Element]:
    """Yield rows from a tree that grows and is emptied in turn: twice as fast as `iterparse`."""
    builder = TreeBuilder()
    root, parser = builder.start("root", {}), XMLParser(target=builder)
    for start in range(0, len(xml), _CHUNK):
        parser.feed(xml[start : start + _CHUNK])
        if is_last := start + _CHUNK >= len(xml):
            parser.close()
        for rows in root.iterfind("*/{*}sheetData"):
            whole = rows[: None if is_last else -1]
            del rows[: len(whole)]
            yield from whole
    for span in root.iterfind("*/{*}cols/{*}col"):
        if span.get("hidden") in _TRUE:
            sheet.hidden_columns.append(range(int(span.attrib["min"]) - 1, int(span.attrib["max"])))


def _rich_text(item: Element) -> str | None:
    runs = (run for run in item if run.tag.endswith(("}t", "}r")))  # not phonetic guides
    return _text("".join(map(_run_text, runs)))


def _run_text(run: Element) -> str:
    """Keep a raised digit raised, so that a footnote's mark does not join its number."""
    text = "".join(t.text or "" for t in run.iter() if t.tag.endswith("}t"))
    is_raised = any(item.get("val") == "superscript" for item in run.iter())
    return text.translate(_RAISED) if is_raised else text


def _text(text: str) -> str | None:
    return plain_spaces(_unescaped(text)).strip() or None


def _unescaped(text: str) -> str:
    """Decode _x000A_ and the like, each of which is a unit of UTF-16."""
    return _ESCAPES.sub(
        lambda run: bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace"), text
    )


@cache
def _index(letters: str) -> int:
    """Return a column's place from 0: A is 0, and AA is 26."""
    return (_index(letters[:-1]) + 1) * 26 + ord(letters[-1]) - ord("A") if letters else -1
