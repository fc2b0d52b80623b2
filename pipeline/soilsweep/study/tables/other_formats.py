"""Spreadsheets that are not read, told by their contents: a file's extension may be wrong."""

import io
import re
import zipfile
from pathlib import Path

from soilsweep.errors import UserError

_BY_PART = {
    "META-INF/manifest.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "Index/Document.iwa": "an Apple Numbers file",
}
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    rb"\W*<.*<office:document\b": "a flat OpenDocument file (.fods)",
    rb"\W*<.*<(\w+:)?Workbook\b": "an Excel 2003 XML workbook",
    rb"(?i)\W*<(!doctype html|html|table)\b": "a web page (HTML)",
}


def refuse_other_spreadsheets(data: bytes, path: Path) -> None:
    names = [name for start, name in _BY_START.items() if re.match(start, data[:500], re.DOTALL)]
    for name in names or filter(None, map(_BY_PART.get, _parts(data))):
        raise UserError(
            f"{path}: this is {name}, which is not read. Open it in a spreadsheet program, and "
            "save it as .xlsx or .csv"
        )


def _parts(data: bytes) -> list[str]:
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return []
