"""A CSV, TSV or xlsx file as sheets: one for each way that it might be read."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.study import ceilings
from soilsweep.study.source import Key, Source, TableRecord, unknown
from soilsweep.study.tables.other_formats import refuse_other_spreadsheets
from soilsweep.study.tables.sheet import Row, Sheet, check_length, filled, plain_spaces
from soilsweep.study.text import decode, read_bytes

# A one-column file splits alike under all, and then its commas are decimal: the comma comes last.
_DELIMITERS = "\t;|,"


def read_sheets(
    file: str, name: str | None, source: Source, key: Key, record: TableRecord
) -> list[Sheet]:
    """Return a workbook's sheets, or a text file split by each delimiter in turn."""
    path = source.path_of(file)
    if not path.exists():
        raise source.mistake(key, f"there is no file {path}")
    data = read_bytes(path, ceilings.TABLE_BYTES)
    refuse_other_spreadsheets(data, path)
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, path, name, source, key, record)
    if name is not None:
        raise source.mistake((*key, "sheet"), f"{file} is a text file, and has no sheets")
    text = plain_spaces(decode(data, path, source.warnings))
    check_length(text.count("\n"), path)
    delimiters = ["\t", *(delimiter for delimiter in _DELIMITERS[1:] if delimiter in text)]
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, delimiters = "\n" + text[declared.end() :], [declared[1]]
    return [Sheet(partial(_split, text, each, path), each) for each in delimiters]


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from filled((reader.line_num, [c.strip() or None for c in row]) for row in reader)
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: not a table: {error}") from None


def _worksheets(
    data: bytes, path: Path, name: str | None, source: Source, key: Key, record: TableRecord
) -> list[Sheet]:
    from soilsweep.study.tables.workbook import Workbook

    book = Workbook(data, path)
    if name is None:
        record.notes += [f"left out the hidden sheet {hidden!r}" for hidden in book.hidden]
        return [book.sheet(each) for each in book.parts if each not in book.hidden]
    names = {each.strip().casefold(): each for each in book.parts}
    if (found := names.get(name.strip().casefold())) is None:
        raise source.mistake((*key, "sheet"), unknown("sheet", name, book.parts))
    return [book.sheet(found)]
