"""A workbook's number is what its format shows, or is refused."""

import re

import pytest

from soilsweep.errors import UserError
from soilsweep.study.load import load_study
from support.studies import springs
from support.tables import edited, with_cases, with_profile, workbook

ACCOUNTING = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'
RUSSIAN = '_-* #,##0.00_р_._-;\\-* #,##0.00_р_._-;_-* "-"??_р_._-;_-@_-'
BY_SIZE = '[>=1000]0.0," MN";0" kN"'


def formatted(folder, rows, **codes):
    def change(sheet):
        for address, code in codes.items():
            sheet[address].number_format = code

    return workbook(folder, rows, change)


def force_in(file):
    study = load_study(springs() | {"loads": [{"file": file, "each": {"type": "point"}}]})
    return float(study.parameters["loads_1_P"].values)


@pytest.mark.parametrize(
    "code",
    ["GENERAL", "@", "0.000", ".00", "0.", "#,##0.0", "#\\ ##0.00", "#'##0", "0.000E+00", "# ?/16",
     "0.00_ ", "0.00_);[Red]\\(0.00\\)", "0.0;[Red]0.0", '0;"▲ "0', "+0.00;-0.00;±0.00", "0;-0;;@",
     "0.0;0.0-", ACCOUNTING, RUSSIAN, "#,##0.00\\ [$€-407]", "[$-409]0.0", "[Red][>100]0.0",
     "0\\+000.0", '"P = "0', '0" kN";(0)" kN"', 'General" kN"', '0.0" [kN]"'],
)  # fmt: skip
def test_ordinary_formats_change_nothing(tmp_path, code):
    forces = [1234.5, -1234.5, 0]
    cells = dict.fromkeys(["B2", "B3", "B4"], code)
    file = formatted(tmp_path, [["x", "P"], *enumerate(forces)], **cells)
    study = load_study(springs() | {"loads": [{"file": file, "each": {"type": "point"}}]})
    assert [study.parameters[f"loads_{row}_P"].values for row in (1, 2, 3)] == forces


@pytest.mark.parametrize(
    ("cell", "code", "kN"),
    [
        (0.85, '"P = "0.00" MN"', 850),
        (0.85, '"MN "0.00', 850),
        (0.85, "0.00\\ \\M\\N", 850),
        (0.85, "0.00 MN", 850),
        (0.85, "0.00\\ [$MN-409]", 850),
        ("0.85", '@" MN"', 850),
        (-0.85, '0.00" MN";[Red]-0.00', -850),
        (850_400, '#,##0," kN"', 850.4),
        (850_400, '#,##0,.0" kN"', 850.4),
        (850_400, '0.0,," MN"', 850.4),
        (850, BY_SIZE, 850),
        (1040, BY_SIZE, 1040),
        (-1040, BY_SIZE, -1040),
        (850, '[>=1000000]0,," MN";[>=1000]0," kN";0" N"', 0.85),
        (850, '[>=1000]0," kN";-0" kN";0" N"', 0.85),
    ],
)
def test_a_scale_and_a_unit_are_followed(tmp_path, cell, code, kN):
    assert force_in(formatted(tmp_path, [["x", "P"], [0, cell]], B2=code)) == pytest.approx(kN)


@pytest.mark.parametrize(
    ("cell", "code"),
    [(850, "#,##0,"), (850, "0.0,,"), (850, '0.0,"k"'), (850, '0"000"'), (850, '0" thousand"'),
     (850, '0" x1000 kN"'), (850, '0"."0'), (850, '0" kPa"'), (850, "0%"), (850, "-0;0"),
     (-850, "0;0"), (850, ";;;"), (850, '"n/a"'), (850, '"MN = "0'), (1200, "[>=1000]0.0,;0")],
)  # fmt: skip
def test_other_formats_are_refused_by_name(tmp_path, cell, code):
    words = re.escape(f"the cell B2 has the number format '{code}'") + ".* the format General"
    with pytest.raises(UserError, match=words):
        force_in(formatted(tmp_path, [["x", "P"], [0, cell]], B2=code))


@pytest.mark.parametrize("built_in", [14, 27, 31, 36, 50, 56, 58, 71, 81])
def test_a_date_of_any_country_is_no_number(tmp_path, built_in):
    file = formatted(tmp_path, [["x", "P"], [0, 45512]], B2="mm-dd-yy")
    with pytest.raises(UserError, match="found the date 2024-08-08"):
        force_in(edited(file, (b'numFmtId="14"', b'numFmtId="%d"' % built_in)))


def test_only_numbers_that_are_used_can_be_refused(tmp_path):
    rows = [["BH", "Soil", "E_z", "Cost"], [1, "clay", 12, 5000], [2, "sand", 9000, 7000]]
    file = formatted(tmp_path, rows, A2="00-00", D2="#,##0,", C3="#,##0,")
    cases, _, _ = with_cases({"file": file, "where": {"Soil": "clay"}}, nu=0.3)
    assert cases["E_z"] == [12]


def test_levels_beside_depths_are_not_read(tmp_path):
    rows = [["Depth", "Level", "E"], [0, 12, 8], [2, "#REF!", 9]]
    file = formatted(tmp_path, rows, B2='0.0" above the quay"', A3='"GL-"0.0"m"')
    profile, _, notes = with_profile(file)
    assert profile == [(0, 8), (2, 9)]
    assert "not from Level" in notes


def test_levels_may_show_their_datum(tmp_path):
    rows = [["Level", "E"], [12, 8], [10, 9]]
    file = formatted(tmp_path, rows, A2='"EL. "+0.00" m"', A3='0.00" m AOD"')
    assert with_profile({"file": file, "ground_level": 12})[0] == [(0, 8), (2, 9)]
