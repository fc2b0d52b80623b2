"""Workbooks, read as a person sees them."""

import datetime
import zipfile

import pytest

import soilsweep
from soilsweep.study import ceilings
from soilsweep.study.load import load_study
from support.soundings import circle_on
from support.studies import raft, springs
from support.tables import edited, with_cases, with_profile, workbook

SOILS = [["BH", "E_z", "nu"], [101.0, 12, 0.3], [102, 18, 0.25]]
CASES = {"label": ["101", "102"], "E_z": [12, 18], "nu": [0.3, 0.25]}
EMPTY = b"<v ?/>|<v></v>"


@pytest.mark.parametrize("header", ["nu", "nu [%]"])
def test_formats_give_units(tmp_path, header):
    def change(sheet):
        sheet["C2"].number_format, sheet["C3"].number_format = "0%", "0.0%"
        sheet["B2"].number_format, sheet["B3"].number_format = '#,##0" kPa"', "0.0;[Red]-0.0"

    rows = [["BH", "E_z", header], [101, 12000, 0.3], SOILS[2]]
    cases, warnings, _ = with_cases(workbook(tmp_path, rows, change))
    assert cases == CASES
    assert "18 has no unit, so it is read as 18 MPa" in warnings


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=B2*1.5", "row 3: E_z: the cell B3 holds a formula with no stored value"),
        ("#REF!", "the cell B3 holds the error #REF!"),
        (datetime.date(2024, 5, 12), "row 3: E_z: found the date 2024-05-12"),
        (True, "found True"),
    ],
)
def test_a_cell_without_a_number_is_refused(tmp_path, cell, words):
    with pytest.raises(soilsweep.UserError, match=words):
        with_cases(workbook(tmp_path, [*SOILS[:2], [102, cell, 0.25]]))


def test_a_row_of_formulas_does_not_vanish(tmp_path):
    with pytest.raises(soilsweep.UserError, match="A3 holds a formula"):
        with_profile(workbook(tmp_path, [["depth", "E"], [0, 8], ["=A2+2", "=B2/2"]]))


def test_a_formula_gives_its_stored_value_unless_that_is_a_placeholder(tmp_path):
    rows = [*SOILS[:2], [102, 18, "=C2-0.05"]]
    assert with_cases(edited(workbook(tmp_path, rows), (EMPTY, b"<v>0.25</v>")))[0] == CASES
    with pytest.raises(soilsweep.UserError, match="C3 holds a formula"):
        with_cases(edited(workbook(tmp_path, rows), (EMPTY, b"<v>0</v>")))


def test_merged_cells(tmp_path):
    def change(sheet):
        for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3", "A4:A5", "A6:A7", "D6:D7"):
            sheet.merge_cells(cells)

    rows = [["Log in progress"], ["Hole", "Depth (ft)", None, "E"], [None, "Top", "Base"]]
    rows += [["A", 0, 5, 1], [None, 5, 9, 2], ["B", 0, 10, 8], [None, 10, 20]]
    profile, warnings, _ = with_profile(
        {"file": workbook(tmp_path, rows, change), "where": {"Hole": "B"}}
    )
    assert (profile, warnings) == ([(0, 8), (3.048, 8), (3.048, 8), (6.096, 8)], "")


def test_a_header_over_two_columns_needs_a_choice(tmp_path):
    rows = [["depth", "E (kPa)", None], [None, "low", "high"], [0, 8000, 9000]]
    path = workbook(tmp_path, rows, lambda sheet: sheet.merge_cells("B1:C1"))
    with pytest.raises(soilsweep.UserError, match="there twice"):
        with_profile(path)
    assert with_profile({"file": path, "columns": {"E": "low"}})[:2] == ([(0, 8)], "")


def test_what_is_hidden_is_named(tmp_path):
    def change(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
        sheet.parent["Old"].sheet_state = "hidden"

    path = workbook(tmp_path, SOILS, change, Old=[["E_z", "nu"], [5, 0.4]])
    cases, warnings, notes = with_cases(path)
    assert cases == CASES
    assert "hidden rows are read like the rest: row 3" in warnings
    assert "'nu' is hidden" in warnings
    assert "hidden sheet 'Old'" in notes
    assert with_cases({"file": path, "sheet": "old"})[0] == {"E_z": [5], "nu": [0.4]}


def test_no_break_spaces(tmp_path):
    rows = [
        ["BH\u00a0", "E_z\u00a0[kPa]", "nu"],
        [101, "12\u00a0000", 0.3],
        [102, "18\u202f000", 0.25],
    ]
    assert with_cases(workbook(tmp_path, [*rows, ["\u00a0"]]))[:2] == (CASES, "")


def test_an_overlong_workbook_is_refused_before_it_is_parsed(tmp_path):
    rows = b"<row><c><v>1</v></c></row>" * (2 * ceilings.TABLE_ROWS)
    path = edited(workbook(tmp_path, SOILS), (b"<sheetData>", b"<sheetData><broken" + rows))
    with pytest.raises(soilsweep.UserError, match="passes the limit of 100,000 rows"):
        with_cases(path)


def test_a_long_sheet_loses_no_row(tmp_path):
    rows = [(depth, 10 + depth % 7) for depth in range(1000)]
    assert with_profile(workbook(tmp_path, [("depth", "E"), *rows]))[0] == rows


def test_a_damaged_workbook(tmp_path):
    path = edited(workbook(tmp_path, SOILS), (b"</sheetData>", b""))
    with pytest.raises(soilsweep.UserError, match="not a readable"):
        with_cases(path)


def test_escaped_characters(tmp_path):
    rows = [["BH", "E_z_x000D__x000a_(kPa)"], ["A_x0009_1", 12000], ["_x005F_x0041_", 18000]]
    path = edited(workbook(tmp_path, rows), (b'name="Sheet"', b'name="Site_x0020_A"'))
    cases, _, _ = with_cases({"file": path, "sheet": "Site A"}, nu=0.3)
    assert cases == {"label": ["A 1", "_x0041_"], "E_z": [12, 18]}


def test_unused_columns_share_one_warning(tmp_path):
    rows = [["depth", "qc", "Bq", "Ic", "OCR"], [1, 5, 0.1, 2.1, 1.5], [2, 6, 0.2, 2.2, 1.4]]
    [warning] = load_study(circle_on(workbook(tmp_path, rows))).source.warnings
    assert "3 columns hold numbers, but set no key: 'Bq', 'Ic', 'OCR'" in warning


@pytest.mark.parametrize("extension", ["ods", "xlsx", "csv", "gef"])
@pytest.mark.parametrize(
    ("part", "name"), [("META-INF/manifest.xml", ".ods"), ("xl/workbook.bin", ".xlsb")]
)
def test_other_spreadsheets_are_named_whatever_their_extension(tmp_path, extension, part, name):
    file = str(tmp_path / f"table.{extension}")
    with zipfile.ZipFile(file, "w") as book:
        book.writestr(part, "")
    for study in (
        springs() | {"loads": [{"file": file, "each": {"type": "point"}}]},
        raft() | {"ground": {"type": "layered", "layers": file}},
        raft() | {"cases": file},
        circle_on(file),
    ):
        with pytest.raises(soilsweep.UserError, match=rf"\({name}\).* save it as .xlsx or .csv"):
            load_study(study)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b'<?xml version="1.0"?>\n<office:document xmlns:office="urn">', "flat OpenDocument"),
        (b'<?xml version="1.0"?>\n<Workbook xmlns="urn">', "Excel 2003 XML"),
        (b"<HTML><table>", "web page"),
    ],
)
def test_what_programs_export_as_xls_is_named(tmp_path, start, name):
    (tmp_path / "cone.xls").write_bytes(start)
    with pytest.raises(soilsweep.UserError, match=name):
        load_study(circle_on(str(tmp_path / "cone.xls")))
