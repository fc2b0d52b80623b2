import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import soilsweep
from support.running import call, stored
from support.studies import hetenyi, raft, springs


def test_the_cube_alone_is_described(beams):
    out = call("query", beams).out
    assert "12 cases" in out
    assert "4 values: 10, 20, 40, 80 MN/m^3" in out


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ("20", [20]),
        ("20000 kN/m3", [20]),
        ("10,40", [10, 40]),
        ("15:80", [20, 40, 80]),
        (":20", [10, 20]),
    ],
)
def test_values_lists_and_ranges(beams, batches, wanted, expected):
    table = soilsweep.query(beams, "w_peak", at={"k_s": wanted, "column_P": "0.2 MN"})
    assert table["k_s [MN/m^3]"].tolist() == expected
    assert table["w_peak [mm]"].to_numpy() == pytest.approx(hetenyi(np.array(expected), 200)[0])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["w", "--at", "k_s=30"], "neighbours are 20 and 40"),
        (["w", "--at", "k_s=20.001"], "neighbours are 20 and 40"),
        (["w", "--at", "k_s=90", "--interpolate"], "10 to 80"),
        (["w", "--at", "k_s=5:20"], "10 to 80"),
        (["w", "--at", "k_s=20 m"], "converts to MN/m^3"),
        (["w", "--at", "ks=20"], "did you mean 'k_s'"),
        (["w", "--at", "width=2"], "width"),
        (["w_pek"], "did you mean 'w_peak'"),
        (["w", "--where", "w > 3 kN"], "converts to mm"),
        (["w", "--where", "__import__('os').system('true')"], "cannot read"),
        (["w", "--where", "(" * 500], "nested deeper"),
        (["w", "-o", "table.doc"], ".xlsx"),
    ],
)
def test_mistakes_exit_2(beams, words, message):
    done = call("query", beams, *words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_interpolation_is_marked(beams):
    at = {"k_s": [20, 25], "column_P": 100}
    table = soilsweep.query(beams, "w_peak", at=at, interpolate=True)
    low, high = hetenyi(20)[0], hetenyi(40)[0]
    assert table["w_peak [mm]"].tolist() == pytest.approx([low, 0.75 * low + 0.25 * high])
    assert table["interpolated"].tolist() == [False, True]


def test_nothing_is_interpolated_from_a_case_without_an_answer(rafts):
    table = soilsweep.query(rafts, "w_peak", "verdict", at={"k_E": 0.9}, interpolate=True)
    assert table["w_peak [mm]"].isna().all()
    assert set(table["verdict"]) == {"no_answer"}


def test_conditions_take_units(beams, batches):
    table = soilsweep.query(
        beams, "w_peak", where="w_peak > 0.3 cm and not (k_s == 10 or column_P < 150)"
    )
    expected = [(k, P) for k in (20, 40, 80) for P in (200, 400) if hetenyi(k, P)[0] > 3]
    assert sorted(zip(table["k_s [MN/m^3]"], table["column_P [kN]"], strict=True)) == expected


def test_a_condition_says_how_many_it_could_not_judge(rafts, batches):
    table = soilsweep.query(rafts, "w_peak", where="not w_peak > 1 m")
    assert (len(table), table.attrs["left_out"]) == (4, 2)


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx", "parquet", "nc"])
def test_files(beams, batches, tmp_path, kind):
    path = tmp_path / f"out.{kind}"
    assert call("query", beams, "M_peak", "--at", "column_P=100", "-o", path).status == 0
    if kind == "nc":
        found = xr.load_dataset(path).M_peak.values.ravel()
    else:
        found = getattr(pd, f"read_{kind.replace('xlsx', 'excel')}")(path)[
            "M_peak [kN*m]"
        ].to_numpy()
    assert found == pytest.approx(hetenyi(np.array([10, 20, 40, 80]))[1])


def test_printed_formats(rafts):
    rows = json.loads(call("query", rafts, "w_peak", "--format", "json").out)
    table = pd.read_csv(io.StringIO(call("query", rafts, "w_peak", "--format", "csv").out))
    assert [row["w_peak [mm]"] for row in rows[::3]] == [None, None]
    assert table["w_peak [mm]"][1] == pytest.approx(rows[1]["w_peak [mm]"], rel=1e-14)
    assert table["status"][0] == "inadmissible_material"


def test_labels_and_axes_that_step_together(tmp_path):
    study = springs(k_s=[10, 10, 40], P=[100, 200, 200]) | {
        "together": {"site": ["k_s", "column_P"]}
    }
    study["ground"] = [
        study["ground"] | {"name": "springs"},
        {"name": "deep", "type": "halfspace", "E_z": 20, "nu": 0.3},
    ]
    study["together"]["site"][0] = "springs_k_s"
    cube = stored(study, tmp_path)
    table = soilsweep.query(cube, "w_peak", at={"ground": "springs", "springs_k_s": 10})
    assert table["w_peak [mm]"].tolist() == pytest.approx(
        [hetenyi(10, 100)[0], hetenyi(10, 200)[0]]
    )
    assert call("query", cube, "w", "-o", tmp_path / "all.nc").status == 0
    assert xr.load_dataset(tmp_path / "all.nc").ground.values.tolist() == ["springs", "deep"]


def test_diff_names_inputs_and_the_largest_difference():
    a, b = (soilsweep.solve(springs(k_s=[10, 20], P=P)) for P in (100, 150))
    rows = soilsweep.diff(a, b).set_index("name")
    assert (rows.a["loads[1].P"], rows.b["loads[1].P"]) == ("100", "150")
    assert rows.difference["w_peak"] == pytest.approx(hetenyi(10, 50)[0])
    assert "k_s = 10" in rows["where"]["w_peak"]


def test_diff_says_what_it_could_not_compare():
    rows = soilsweep.diff(soilsweep.solve(raft(k_E=[1, 2])), soilsweep.solve(raft(k_E=[2, 3])))
    assert rows[rows.section == "coverage"]["name"].tolist() == ["k_E"]
