"""Small tables in files, and the studies that read them."""

import re
import zipfile

import openpyxl

from soilsweep.study.load import load_study
from support.studies import raft


def written(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


def workbook(folder, rows, change=None, **others):
    """Save `rows` as the first sheet, after `change` has been made to it."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, more in others.items():
        sheet = book.create_sheet(name)
        for row in more:
            sheet.append(row)
    if change:
        change(book.active)
    book.save(folder / "table.xlsx")
    return str(folder / "table.xlsx")


def edited(path, *changes):
    """Rewrite a workbook's XML, as other programs would have written it."""
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for old, new in changes:
        assert any(re.search(old, part) for part in parts.values())
        parts = {name: re.sub(old, new, part) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, part)
    return path


def with_cases(table, **ground):
    """Return the cases, the warnings and the notes."""
    study = load_study(raft() | {"ground": {"type": "halfspace", **ground}, "cases": table})
    return study.resolved["cases"], *said(study.source)


def with_profile(table):
    """Return the rows of depth and modulus, the warnings and the notes."""
    ground = {"type": "graded", "theory": "elastic", "nu": 0.3, "profile": table}
    study = load_study(raft() | {"ground": ground})
    profile = study.resolved["ground"]["profile"]
    return list(zip(profile["depth"], profile["E"], strict=True)), *said(study.source)


def said(source):
    notes = [note for table in source.tables for note in table.notes]
    return "\n".join(source.warnings), "\n".join(notes)
