"""Reading soundings, and the dimension that their holes make."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import soilsweep
from soilsweep.errors import UserError
from soilsweep.report.soundings import sounding_figures
from soilsweep.study.load import load_study
from support.running import call, stored
from support.soundings import boussinesq, circle_on, cone, holes_of, quietly
from support.studies import saved

GEF = """#GEFID= 1, 1, 0
#FILEDATE= 2020, 01, 02
#TESTID= S-é1
#COLUMN= 3
#COLUMNINFO= 1, m, length, 1
#COLUMNINFO= 2, kPa, cone, 2
#COLUMNINFO= 3, MPa, friction, 3
#COLUMNVOID= 2, 9999
#COLUMNVOID= 3, 9999
#COLUMNSEPARATOR= ;
#ZID= 31000, 1.0
#MEASUREMENTVAR= 13, 1, m, pre-drilled
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#EOH=
-0.5;20.0;0.1
-1.0;2000.0;9999
-1.5;9999;0.1
-2.0;4000.0;0.1
"""
BRO = """<?xml version="1.0"?>
<answer xmlns="urn:a" xmlns:brocom="urn:b" xmlns:cptcommon="urn:c" xmlns:swe="urn:s">
<dispatchDocument><CPT_O><brocom:broId>CPT01</brocom:broId><conePenetrometerSurvey>
<cptcommon:conePenetrationTest><cptcommon:cptResult><swe:encoding>
<swe:TextEncoding decimalSeparator="." tokenSeparator="," blockSeparator=";"/></swe:encoding>
<cptcommon:values>0.5,0.5,3.0;1.0,-999999,4.0;1.5,1.4,5.0;2.0,1.8,-999999;</cptcommon:values>
</cptcommon:cptResult></cptcommon:conePenetrationTest><cptcommon:parameters>
<cptcommon:penetrationLength>ja</cptcommon:penetrationLength><cptcommon:depth>ja</cptcommon:depth>
<cptcommon:coneResistance>ja</cptcommon:coneResistance></cptcommon:parameters>
</conePenetrometerSurvey></CPT_O></dispatchDocument></answer>
"""
AGS = """"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_DESC"
"DATA","007","Firm clay, 6" of gravel"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES","SCPT_FRES"
"UNIT","","","m","MN/m2","kN/m2"
"TYPE","ID","X","2DP","3DP","3DP"
"DATA","C1","2","3.00","6.0","50"
"DATA","C1","1","1.00","4.0","40"
"DATA","C1","1","2.00","","40"

"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_MAIN","ISPT_NPEN","ISPT_NVAL","ISPT_REP"
"UNIT","","m","","mm","",""
"TYPE","ID","2DP","0DP","0DP","0DP","X"
"DATA","007","4.50","50","225","",""
"DATA","101","1.50","","","8",""
"DATA","007","1.50","12","450","12","N=12"
"DATA","007","3.00","","","",""
"DATA","007","6.00","","","","N=60 (25 for 70mm/60 for 110mm)"
"""
BOTH = {"E_per_qc": 2.5, "E_per_N": 1}
DEPTH = list(range(21))
SITE = [cone(DEPTH, 4, "101"), cone(DEPTH, 8, "CPT 2")]


@pytest.fixture
def write(tmp_path):
    def written(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding=encoding)
        return str(tmp_path / name)

    return written


def warnings_of(file, **keys):
    return "\n".join(load_study(circle_on(file, **keys)).source.warnings)


def test_gef_with_its_units_missing_values_and_predrilling(write):
    hole = holes_of(write("a.GEF", GEF.replace("\n", " \n"), "latin-1"))["S-é1"]
    assert_array_equal([hole.depth, hole.readings], [[1, 1.5, 2], [2, np.nan, 4]])


def test_bro_xml_with_depths_corrected_for_inclination(write):
    hole = holes_of(write("a.xml", BRO))["CPT01"]
    assert_allclose([hole.depth, hole.readings], [[0.5, 0.95, 1.4, 1.8], [3, 4, 5, np.nan]])
    with pytest.raises(UserError, match="cannot be read as a cone test in BRO-XML"):
        holes_of(write("b.xml", BRO[:300]))


def gef(*rows, header="", columns=("m, length, 1", "MPa, cone, 2", "MPa, sleeve, 3")):
    info = "".join(f"#COLUMNINFO= {place}, {each}\n" for place, each in enumerate(columns, 1))
    return f"#GEFID= 1, 1, 0\n#TESTID= A\n{info}{header}\n#EOH=\n" + "\n".join(rows)


def scans(between, end="", mark="."):
    rows = [("1.0", "2.5", "0"), ("2.0", "3.5", "0"), ("3.0", "4.5", "0.125")]
    return [between.join(row).replace(".", mark) + end for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        gef(*scans("   ")),
        gef(*scans("\t"), header="#COLUMNSEPARATOR= \t"),
        gef(*scans(";", mark=",")),
        gef(*scans(", "), header="#COLUMNSEPARATOR= ,"),
        gef("".join(scans("|", "|$")), header="#COLUMNSEPARATOR= |\n#RECORDSEPARATOR= $"),
        gef(*scans(";\n", "!"), header="#RECORDSEPARATOR= !"),
        gef(*scans(";", ";rod added;!"), header="#COLUMNTEXT= 1, on"),
        gef(*scans(";"), header="#COLUMNSEPARATOR= ;").replace("\n", "\t\r\n"),
        gef(*scans(" "), header="#FILEDATE= 17, 5, 2024").replace("=", " =").lower() + "\x1a",
        gef("1;2.5;", "2;3.5;n/a", "3;4.5;"),
        gef("1\t2.5\t", "2\t3.5\t1", "3\t4.5\t"),
        gef("-1.0e+000 2.5E0 0", "-2 3.5 0", "-3 4.5 0"),
        gef("2.5 1", "3.5 2", "4.5 3", columns=["MPa (megaPascal), qc, 2", "m (meter), l, 1"]),
        gef("100 2.5", "200 3.5", "300 4.5", columns=["cm, length, 1", "Mpa, cone, tip, 2"]),
        gef("1 2.5", "2 3.5", "3 4.5", columns=["m, depth, 11", "MPa, cone, 2"]),
        gef("0,5;9;0", *scans(";", mark=","), header="#MEASUREMENTVAR= 13, 0,80, m, dug"),
        gef("0.5;9;0", *scans(";"), header="#MEASUREMENTVAR=13,80,cm,dug"),
        gef(*scans(";"), header="#MEASUREMENTVAR= 13, 9999, m, dug"),
        gef(*scans(";"), "77.7;1;0", header="#COLUMNVOID= 1, 7.77e1"),
    ],
)
def test_gef_as_programs_write_it(write, text):
    (hole,) = holes_of(write("a.gef", text)).values()
    assert_allclose([hole.depth, hole.readings], [[1, 2, 3], [2.5, 3.5, 4.5]])


def test_a_void_inclination_is_no_angle(write):
    columns = ["m, length, 1", "MPa, cone, 2", "Graden(deg), tilt, 8"]
    text = gef("1 5 30", "2 5 7", "3 5 30", header="#COLUMNVOID= 3, 7", columns=columns)
    assert_allclose(holes_of(write("a.gef", text))["A"].depth, [1, 1.866, 2.732], atol=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gef("1 2 0", "2 0.1", "3 4 0"), "line 9: found 2 values for 3 columns"),
        (gef("1 2 0", "2 3 0 3 4 0"), "line 9: found 6 values"),
        (gef(*scans(",", mark=","), header="#COLUMNSEPARATOR= ,"), "found 5 values"),
        (gef("1;2;0", "2;x;0"), "line 9: cone resistance: found 'x'"),
        (gef("1.5;1,200;0"), "another decimal mark"),
        (gef("1 2 0", "0 2 0", "-1 2 0"), "Are these levels"),
        (gef(), "found no readings"),
        (gef("1 2 3").replace("sleeve, 3", "other, 2"), "2 and 3 both hold the cone resistance"),
        (gef("1 2 3").replace("MPa", "kN"), "cone resistance: found the unit 'kN'"),
        (gef("1 2 3").replace("#EOH", "#END"), "found no #EOH"),
        (gef("1 2 3", header="#REPORTCODE= GEF-DISS-Report, 1, 0, 0"), "GEF-DISS-Report"),
        (gef("1 2 3", header="#MEASUREMENTTEXT= 4, T-bar 100, probe"), "no cone test"),
        (BRO.replace("1.5,1.4,5.0", "1.5,5.0"), "row 3 has 2 values"),
        (BRO.replace("5.0", "five"), "found 'five'"),
        ('<?xml version="1.0"?><BHR_O/>', "no conePenetrometerSurvey"),
        ('<?xml version="1.0"?>\n<Diggs xmlns="urn:x"/>', "is DIGGS, .* as AGS4"),
        ("$\nHA=1,HM=07\n#\nD=0.02,QC=1.5\n", "is SGF, .* as AGS4"),
    ],
)
def test_mistakes_in_files_that_are_known_by_their_start(write, text, message):
    with pytest.raises(UserError, match=message):
        holes_of(write("test.cpt", text))


@pytest.mark.parametrize(
    "text", [gef(*scans(";"), "4.0;1"), gef(*scans(";"), header="#LASTSCAN= 9")]
)
def test_a_gef_file_that_is_cut_short(write, text):
    assert "cut short" in warnings_of(write("a.gef", text))
    assert holes_of(write("a.gef", text))["A"].readings[-1] == 4.5


def bro(name, *rows):
    """Return a test as the register sends it, with 25 values a row and a dissipation test."""
    values = ";\n".join(",".join(map(str, [*row, *[-999999] * 20])) for row in rows)
    return f"""<a:CPT_O><b:broId>{name}</b:broId><a:conePenetrometerSurvey>
    <b:trajectory><b:predrilledDepth uom="m">0.8</b:predrilledDepth></b:trajectory>
    <b:dissipationTest><b:disResult><b:values>1,9,9,9,9;</b:values></b:disResult>
    </b:dissipationTest><b:conePenetrationTest><b:cptResult><b:values>{values};</b:values>
    </b:cptResult></b:conePenetrationTest></a:conePenetrometerSurvey></a:CPT_O>"""


def test_bro_xml_with_several_tests_in_the_full_record(write):
    first = bro("é1", (2, 1.9, 60, 4, 4.1), (0.5, 0.5, 10, 1, 1.1), (1, 1, 30, 3, 3.1))
    second = bro("é2", (1, -999999, 30, -999999, 7), (2, -999999, 60, -999999, 8))
    text = f'<?xml version="1.0" encoding="UTF-8"?><r xmlns:a="u" xmlns:b="v">{first}{second}</r>'
    file = write("a.xml", text, "utf-16")
    one, two = holes_of(file).values()
    assert_allclose([one.depth, one.readings], [[1, 1.9], [3, 4]])
    assert_allclose([two.depth, two.readings], [[1, 2], [7, 8]])
    assert "'é2': there is no qc, so qt stands in" in warnings_of(file)


def test_ags_with_pushes_unsorted_rows_and_refusals(write):
    holes = holes_of(write("site.ags", AGS, "utf-16"), **BOTH)
    assert list(holes) == ["C1", "007", "101"]
    assert_array_equal(holes["C1"].readings, [4, np.nan, 6])
    assert_array_equal(holes["007"].readings, [12, np.nan, 50, 60])
    assert holes["007"].refusals == (4.5, 6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"6.0"', '"six"', "line 9: SCPT_RES: found 'six'"),
        ('"6.0","50"', '"6.0"', "line 9: found 4 values under 5 headings"),
        ('"MN/m2"', '""', "no UNIT for SCPT_RES"),
        ('"6.0"', '"6000"', "qc = 6000 MPa at 3 m is past any test"),
        ('"3.00","6.0"', '"-3.00","6.0"', "Are these levels"),
        ('"SCPT_FRES"', '"SCPT_RES"', "line 6: the heading SCPT_RES is there twice"),
        ('for 110mm)"', "for 1", "line 21: the last value has no closing quote"),
        ("PT", "XX", "found no cone test"),
    ],
)
def test_mistakes_in_ags(write, old, new, message):
    with pytest.raises(UserError, match=message):
        holes_of(write("site.ags", AGS.replace(old, new)), **BOTH)


def test_a_table_with_units_codes_and_blows_as_drillers_write_them(write):
    text = (
        "Borehole,Depth (ft),qc [kPa]\n1,-10,2000\n1,-20,9999\n1,-30,-999999\n2,0,0\n2,5E-01,500\n"
    )
    holes = holes_of(write("a.csv", text))
    assert_allclose(holes["1"].depth, [3.048, 6.096, 9.144])
    assert_array_equal(holes["1"].readings, [2, np.nan, np.nan])
    text = "depth,N\n1,WOH\n2,12\n3,50/75\n4,>60\n5,\n"
    hole = holes_of(write("BH1.csv", text), E_per_N=1)["BH1"]
    assert_array_equal(hole.readings, [0, 12, 50, 60, np.nan])
    assert hole.refusals == (3, 4)


def test_a_table_of_levels_with_further_columns(write):
    text = "CPT no,level (m),qc (MPa),fs (kPa),u2 (kPa)\n7,9,3,20,1\n7,11,2,20,1\n7,8,4,20,1\n"
    study = load_study(circle_on({"file": write("a.csv", text), "ground_level": 12}))
    hole = study.grounds[""].sites["file"].holes["7"]
    assert_array_equal([hole.depth, hole.readings], [[1, 3, 4], [2, 3, 4]])
    assert not study.source.warnings
    with pytest.raises(UserError, match="holds levels"):
        holes_of(write("a.csv", text))


def test_two_holes_without_names_are_not_mixed(write):
    with pytest.raises(UserError, match="line 5: the depths start again"):
        holes_of(write("a.csv", "depth,qc\n1,2\n2,2\n3,2\n1,9\n2,9\n3,9\n"))


def test_names_that_clash(write):
    text = "hole,depth,qc\nA,1,2\nA,2,3\n"
    files = [write(name, text) for name in ("north.csv", "old/south.csv", "new/south.csv")]
    assert list(holes_of(files)) == ["north/A", "old/south/A", "new/south/A"]
    both = write("site.ags", AGS.replace("C1", "007"))
    assert list(holes_of(both, **BOTH)) == ["007 CPT", "007 SPT", "101"]
    with pytest.raises(UserError, match="'A' is there 2 times"):
        holes_of([files[0], files[0]])


def test_each_kind_of_hole_needs_its_factor_unless_others_are_picked(write):
    file = write("site.ags", AGS)
    with pytest.raises(UserError, match="E_per_N is missing, and the hole '007'"):
        holes_of(file)
    assert list(holes_of(file, E_per_N=1, sounding=[101, 7])) == ["101", "007"]
    with pytest.raises(UserError, match=r"sounding: unknown hole 'C2'. Allowed: C1"):
        holes_of(file, sounding="C2")


def test_holes_are_a_dimension_unless_there_is_one_alone():
    cube = soilsweep.solve(circle_on(SITE))
    assert cube.sounding.values.tolist() == ["101", "CPT 2"]
    assert_allclose(cube.w_peak, boussinesq(np.array([10, 20])), rtol=1e-5)
    assert load_study(circle_on(SITE[0])).shape == ()
    assert load_study(circle_on(SITE, sounding=101)).shape == ()
    assert load_study(circle_on(SITE[:1])).shape == (1,)


def test_holes_step_together_in_cases_and_in_a_list_of_grounds():
    expected = boussinesq(np.array([8, 24]))
    together = circle_on(SITE, E_per_qc=[2, 3]) | {"together": {"own": ["sounding", "E_per_qc"]}}
    cases = circle_on(SITE) | {"cases": {"sounding": [101, "cpt 2"], "E_per_qc": [2, 3]}}
    del cases["ground"]["E_per_qc"]
    for study in (together, cases):
        cube = soilsweep.solve(study)
        assert_allclose(cube.w_peak, expected, rtol=1e-5)
        assert load_study(json.loads(cube.attrs["study"])).shape == (2,)
    study = circle_on(SITE)
    study["ground"] = [study["ground"], {"type": "halfspace", "E_z": 40, "nu": 0.3}]
    cube = soilsweep.solve(study)
    found = cube.w_peak.transpose("ground", "sounding")
    assert_allclose(found, boussinesq(np.array([[10, 20], [40, 40]])), rtol=1e-5)


def test_the_softest_hole_governs_thresholds_and_risk(tmp_path):
    limits = {"limits": {"w": boussinesq(4 * 2.7)}}
    cube = stored(circle_on(SITE, E_per_qc=[1, 2, 4]) | limits, tmp_path / "swept")
    found = soilsweep.threshold(cube, "E_per_qc", over="sounding")
    assert found["E_per_qc"].item() == pytest.approx(2.7, rel=2e-3)
    assert "CPT 2" not in call("query", cube, "w_peak", "--at", "sounding=101").out
    drawn = circle_on(SITE, E_per_qc={"uniform": {"min": 2, "max": 3}}) | limits
    cube = soilsweep.solve(drawn | {"sample": {"count": 256, "seed": 1}})
    passing = soilsweep.risk(cube, over="sounding")["pass"]
    assert passing.iloc[0] == pytest.approx(0.3, abs=0.01)


def test_the_stored_study_needs_no_file_and_changes_with_it(write):
    study = circle_on(write("site.ags", AGS), **BOTH)
    cube = quietly(study)
    write("site.ags", AGS.replace('"4.0"', '"4.1"'))
    assert load_study(study).resolved != json.loads(cube.attrs["study"])
    again = quietly(json.loads(cube.attrs["study"]))
    assert again.identical(cube)


def test_check_says_what_was_read_and_assumed(write, tmp_path):
    write("site.ags", AGS)
    done = call("check", saved(circle_on("site.ags", **BOTH), tmp_path / "study.yaml"))
    for words in (
        "site.ags: 8 rows",
        "SCPT_RES [MN/m2]",
        "hole 007: 3 readings from 1.5 to 6 m, with N from 12 to 60",
        "assumed: missing readings are left out: at 3 m",
        "at refusal N is not extrapolated past 50 blows: at 4.5, 6 m",
        "assumed: below 3 m, a half-space",
    ):
        assert words in done.out


def test_the_report_draws_every_hole():
    study = load_study(circle_on([cone(DEPTH, 4, f"H{i}") for i in range(11)]))
    figures = [figure for _, figure in sounding_figures(study, {"sounding": 0})]
    titles = [axes.get_title() for figure in figures for axes in figure.axes]
    assert titles == [f"H{i}" for i in range(11)]


def ags_group(name, headings, units, *rows):
    lines = [["GROUP", name], ["HEADING", "LOCA_ID", *headings], ["UNIT", "", *units]]
    lines += [["DATA", "A", *row] for row in rows]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


def spt(write, cells):
    """Return the N of a test with these cells of ISPT, and whether it is a refusal."""
    cells = {"REP": cells} if isinstance(cells, str) else cells
    row = {"NVAL": ""}
    for name, cell in cells.items():
        steps = enumerate(cell, 1) if isinstance(cell, list) else [("", cell)]
        row |= {f"{name}{step}": each for step, each in steps}
    rows = [[1, 60, *[""] * (len(row) - 1)], [2, *row.values()]]
    text = ags_group("ISPT", ["ISPT_TOP", *(f"ISPT_{name}" for name in row)], ["m"], *rows)
    hole = holes_of(write("site.ags", text), E_per_N=1)["A"]
    return hole.readings[1], hole.refusals == (2,)


@pytest.mark.parametrize(
    ("cells", "N"),
    [
        ("50 BLOWS for 225mm", 50),
        ("50 blows, 75 mm penetration", 50),
        ("N=50 (11,18/50 for 255mm)", 50),
        ("50/135mm (12,13,25,25)", 50),
        ("25*/40 50/60", 50),
        ("25/50 for 20mm", 50),
        ("12,13/15,20,15 for 40mm", 50),
        ("10,15/25,25", 50),
        ('12,25,50/3"', 50),
        ("75/0.15m", 75),
        ("30 for 250mm", 36),
        ("8/25", 50),
        ("N>50", 50),
        ("N=0 (25 for 20mm)", 50),
        ("N=0 (25,/,,,)", 50),
        ({"INC": [15, 0, 0, 0, 0, 0], "PEN": [20, 0, 75, 75, 75, 75]}, 50),
        ("Hammer bouncing", 50),
        ("Sank 150mm, then 50 for 25mm", 50),
        ({"NVAL": "50 BLOWS for 225mm"}, 50),
        ({"NVAL": "50 (75mm)"}, 50),
        ({"NVAL": "50R"}, 50),
        ({"NVAL": 0, "REP": "0 (25 for 0mm/0 for 0mm)"}, 50),
        ({"NVAL": 0, "REP": "N=0 (25,0/0,0,0,0)"}, 50),
        ({"NVAL": 0, "REP": "0 (10 for 5mm/0 for 0mm)"}, 50),
        ({"NVAL": 0, "REP": "0 (5,8/0 for 0mm)"}, 26),
        ({"NVAL": 0, "REP": "50/75mm"}, 50),
        ({"NVAL": 0, "REP": "Refusal", "NPEN": 450}, 50),
        ({"NVAL": 0, "REM": "No penetration. Hammer weight 63.5 kg"}, 50),
        ({"NVAL": 0, "NPEN": 20}, 50),
        ({"NVAL": 0, "SEAT": 25}, 50),
        ({"NVAL": 2, "REP": "2 (5,8/2 for 5mm)"}, 50),
        ({"NVAL": 8, "REP": "Refusal"}, 50),
        ({"NVAL": 8, "NPEN": 175}, 50),
        ({"NVAL": 32, "REP": "8 for 75mm"}, 32),
        ({"NVAL": 150, "REP": "50/100mm"}, 150),
        ({"NVAL": 79, "NPEN": 40}, 79),
        ({"MAIN": 50}, 50),
        ({"NPEN": 225}, 50),
        ({"NVAL": 50, "REP": "N=50 (7,9/12,14,16,8)", "NPEN": 410}, 50),
        ({"MAIN": 0, "SEAT": 25, "NPEN": 30}, 50),
        ({"MAIN": 0, "SEAT": 10, "NPEN": 0}, 50),
        ({"NVAL": 0, "INC": [25, 0, 0, 0, 0, 0], "PEN": [10, 0, 0, 0, 0, 0]}, 50),
        ({"INC": [20], "PEN": [15]}, 50),
        ({"NVAL": 3, "INC": [5, 8, 3], "PEN": [75, 75, 10]}, 50),
        ({"INC": [5, 8, 6, 4], "PEN": ["", "", "", 25]}, 30),
    ],
)
def test_an_spt_that_stopped_short_is_a_refusal(write, cells, N):
    assert spt(write, cells) == (pytest.approx(N), True)


@pytest.mark.parametrize(
    ("cells", "N"),
    [
        ("Sank under own weight", 0),
        ("WOH", 0),
        ("WOR/450mm", 0),
        ("0/450", 0),
        ("0 for 150mm", 0),
        ("0 (0 for 450mm/0 for 0mm)", 0),
        ("0 (1 for 450mm/0 for 0mm)", 0),
        ("N=0 (0,0/0,0,0,0)", 0),
        ("Self weight, no penetration resistance and no refusal", 0),
        ("WOH for 425mm, 1 for 25mm", 1),
        ("1/450", 1),
        ("1/1.5ft", 1),
        ("N=5 (2/3)", 5),
        ("N=8 recovery 100/150mm", 8),
        ("N=9 (ref. 12)", 9),
        ('1/12"', 1),
        ("N=1 (1 for 375mm/1 for 75mm)", 1),
        ("2 (1,0/1,0,1,0)", 2),
        ("(1,0/1,0,1,0) N=2", 2),
        ("6,8/8,9,9,9 N=35", 35),
        ("2,3/3,3,3,3", 12),
        ("3,4/5,6,7,8 for 75mm", 26),
        ("N=11 (4/5/6)", 11),
        ("N=12 (25 for 100mm/3,3,3,3)", 12),
        ("N=50 (6,7/8,9,11,22)", 50),
        ({"NVAL": 14, "REP": "6/14"}, 14),
        ({"NVAL": "WOH/18"}, 0),
        ({"NVAL": 0}, 0),
        ({"NVAL": 0, "NPEN": 0, "SEAT": 0, "MAIN": 0}, 0),
        ({"NVAL": 0, "NPEN": 0, "SWP": 450}, 0),
        ({"NVAL": 1, "NPEN": 50, "SWP": 400}, 1),
        ({"NVAL": 4, "NPEN": 300}, 4),
        ({"NVAL": 4, "NPEN": 0, "PEN": [0] * 6}, 4),
        ({"SWP": 600}, 0),
        ({"NVAL": 0, "SWP": 50}, 0),
        ({"MAIN": 0, "NPEN": 450}, 0),
        ({"INC": [9, "", 1, 0, 2, 0]}, 3),
        ({"INC": [1, "", 2, 3], "PEN": [150, "", 150, 150]}, 5),
        ({"NVAL": 0, "INC": [1], "PEN": [450]}, 0),
        ({"NVAL": 0, "REM": "Domestic refuse"}, 0),
        ({"NVAL": 4, "REP": "N=4 in refuse"}, 4),
        ({"NVAL": 4, "REP": "N=4 refusal not reached"}, 4),
        ({"NVAL": 2, "NPEN": 0.45}, 2),
    ],
)
def test_a_soft_or_completed_spt_is_no_refusal(write, cells, N):
    assert spt(write, cells) == (N, False)


@pytest.mark.parametrize(
    "cells",
    [
        "0 (0 for 0mm/0 for 0mm)",
        "Sank, then refusal",
        {"NVAL": 0, "NPEN": 225},
        {"REP": "N=0 (0,0/0,0,0,0)", "REM": "Casing refused at 2.5 m"},
        {"NVAL": 0, "REP": "Test abandoned"},
        {"SEAT": 25, "MAIN": 0, "NPEN": 450},
    ],
)
def test_an_spt_that_may_be_soft_or_hard_has_no_n(write, cells):
    assert np.isnan(spt(write, cells)[0])


def test_a_soft_n_that_is_made_hard_gets_a_warning(write):
    rows = [[1.5, 12, 450], [3, 2, 175], [4.5, 14, 450]]
    text = ags_group("ISPT", ["ISPT_TOP", "ISPT_NVAL", "ISPT_NPEN"], ["m", "", "mm"], *rows)
    said = warnings_of(write("site.ags", text), E_per_N=1)
    assert "in A at 3 m, ISPT_NVAL is that of soft soil" in said


def test_a_table_does_not_guess_the_unit_of_a_penetration(write):
    file = write("A.csv", "depth,N\n1,15/30\n2,8/25\n3,8/25mm\n4,8/25 cm\n5,10/0\n6,0/45\n")
    assert_allclose(holes_of(file, E_per_N=1)["A"].readings, [15, 8, 50, 9.6, 50, 0])
    assert "refusals of N below 50 at 1, 2, 4 m" in warnings_of(file, E_per_N=1)


@pytest.mark.parametrize(("unit", "warns"), [("m", False), ("mm", True)])
def test_whole_drives_in_metres_do_not_make_soft_soil_hard(write, unit, warns):
    rows = [[1, 2, 0.45], [2, 3, 0.45], [3, 0, 0.45]]
    text = ags_group("ISPT", ["ISPT_TOP", "ISPT_NVAL", "ISPT_NPEN"], ["m", "", unit], *rows)
    file = write("site.ags", text)
    assert holes_of(file, E_per_N=1)["A"].readings.tolist() == [2, 3, 0]
    assert ("Are their units right?" in warnings_of(file, E_per_N=1)) == warns


def test_ags_with_an_empty_row_a_broken_remark_and_parts_in_other_units(write):
    headings = ["SCPT_DPTH", "SCPT_REM", "SCPT_RES"]
    text = ags_group("SCPT", headings, ["m", "", "bar"], [1, "Rod\n\nadded", 50])
    text += '"DATA","","","",""\n' + ags_group("SCPT", headings, ["m", "", "MPa"], [2, "", 6])
    assert_allclose(holes_of(write("site.ags", text))["A"].readings, [5, 6])


def test_ags_4_2_with_lengths_for_depths_and_qt_for_qc(write):
    headings = ["CPTG_TESN", "CPTT_DPTH", "CPTT_PLEN", "CPTT_QC", "CPTT_QT"]
    rows = [[1, 1, 1, 2, 2.1], [1, "", 2, "", 3.1], [1, 2.8, 3, 4, 4.1], [2, "", 4, "", 5.1]]
    file = write("site.ags", ags_group("CPTT", headings, ["", "m", "m", "MPa", "MPa"], *rows))
    hole = holes_of(file)["A"]
    assert_allclose([hole.depth, hole.readings], [[1, 1.9, 2.8, 4], [2, np.nan, 4, 5.1]])
    assert "qt stands in" in warnings_of(file)


@pytest.mark.parametrize(
    ("general", "group", "qc", "probe"),
    [("CPTG", "CPTT", "CPTT_QC", "T-BAR"), ("SCPG", "SCPT", "SCPT_RES", "BALL")],
)
def test_a_t_bar_or_ball_is_no_cone(write, general, group, qc, probe):
    number = f"{general}_TESN"
    rows = [[1, 1, 2], [1, 2, 3], [2, 3, 9]]
    text = ags_group(group, [number, f"{group}_DPTH", qc], ["", "m", "MPa"], *rows)
    text += ags_group(general, [number, f"{general}_TYPE"], [], [1, "PC"], [2, probe])
    assert holes_of(write("site.ags", text))["A"].readings.tolist() == [2, 3]
    assert f"no cone test: A/2 ({probe})" in warnings_of(write("site.ags", text))
    with pytest.raises(UserError, match="a T-bar or ball test is no cone test"):
        holes_of(write("site.ags", text.replace('"PC"', f'"{probe}"')))


def test_an_spt_without_any_n_is_a_gap_with_a_warning(write):
    file = write("spt.csv", "depth,N\n1.5,20\n3,\n4.5,8\n6,20\n")
    study = load_study(circle_on(file, E_per_N=1))
    assert "has no N for its tests at 3 m" in study.source.warnings[0]
    profile = holes_of(file, E_per_N=1)["spt"].profile
    assert profile.edges[:4].tolist() == [0, 1, 2.25, 3.75]
    assert (profile.values[2], profile.assumed[:3].tolist()) == (8, [True, False, True])


def test_cone_tests_side_by_side_in_one_hole_stay_apart(write):
    rows = [[test, depth, qc] for test, qc in ((1, 12), (2, 3)) for depth in (1, 2, 3, 4)]
    text = ags_group("SCPT", ["SCPG_TESN", "SCPT_DPTH", "SCPT_RES"], ["", "m", "MPa"], *rows)
    holes = holes_of(write("site.ags", text))
    assert {name: hole.readings.max() for name, hole in holes.items()} == {"A/1": 12, "A/2": 3}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("spt.csv", "depth,N\n1,30\n2,8/2/1\n", "blows are needed"),
        ("spt.csv", "depth,N\n1,30\n2,WOH-2-3\n", "blows are needed"),
        (
            "two.csv",
            "Ref,depth,qc\n" + "".join(f"P1,{z},30\nP2,{z}.5,4\n" for z in range(1, 8)),
            "take turns",
        ),
    ],
)
def test_what_would_stiffen_a_hole_is_refused(write, name, text, message):
    with pytest.raises(UserError, match=message):
        holes_of(write(name, text), **BOTH)


def test_a_code_of_two_nines_is_no_reading(write):
    (hole,) = holes_of(write("cpt.csv", "depth,qc\n1,5\n2,99.99\n3,5\n")).values()
    assert hole.profile.values.max() == 5
