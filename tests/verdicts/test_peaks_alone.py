"""A study without `at` has the numbers of the same study with it, and answers the same commands."""

import json

import numpy as np
import pytest

import soilsweep
from soilsweep.analysis.view import View
from soilsweep.report.figures import write_figures
from soilsweep.report.findings import Findings
from soilsweep.report.page import write_report
from soilsweep.study.evaluate import evaluate
from soilsweep.study.load import load_study
from soilsweep.study.variables import bytes_per_case
from support.running import call, run, stored
from support.studies import EXAMPLES, hetenyi, raft, saved, springs

QUICK = ["sinkhole", "lift_off", "raft", "measured_beam", "assumed_reaction"]
REPORTED = [*QUICK, "gantry_crane", "column_group", "tank", "stress_bulbs", "office"]
NAMES = [
    path.stem if path.stem in QUICK else pytest.param(path.stem, marks=pytest.mark.long)
    for path in sorted(EXAMPLES.glob("*.yaml"))
]
DRAWN = springs(k_s={"lognormal": {"mean": 20, "cov": 0.2}}, P=[80, 100, 140]) | {
    "sample": {"count": 64},
    "limits": {"w": 1.5},
}


def alone(study):
    return {key: section for key, section in study.items() if key != "at"}


@pytest.mark.parametrize("name", NAMES)
def test_an_example_keeps_its_numbers(name):
    full = load_study(EXAMPLES / f"{name}.yaml")
    brief = load_study(alone(full.resolved))
    region = tuple(slice(size - 1, size) for size in full.shape)
    expected, found = evaluate(full, region), evaluate(brief, region)
    assert not found.keys() & {output.name for output in full.outputs if output.field}
    assert bytes_per_case(brief.without_limits()) < 0.15 * bytes_per_case(full.without_limits())
    for variable in found.keys() - {"error"}:
        # Beside an infinite peak, `error` is in the field's natural unit, which scaling makes 1.
        is_lesser = full.scaled and variable.endswith(("_min", "_max"))
        atol = max(1e-9, found["error"].item()) if is_lesser else 1e-9
        np.testing.assert_allclose(found[variable], expected[variable], rtol=1e-6, atol=atol)


@pytest.mark.parametrize("at", [{}, {"at": None}, {"at": {}}])
def test_peaks_are_hetenyis(at):
    cube = soilsweep.solve(alone(springs()) | at)
    assert not cube.dims
    assert (cube.w_peak, cube.M_peak) == pytest.approx(hetenyi())
    assert "at" not in json.loads(cube.attrs["study"])


@pytest.mark.long
def test_a_plate_has_r_only_if_every_case_is_axisymmetric():
    centred = soilsweep.solve(alone(raft()))
    study = alone(raft())
    study["loads"][0]["x"] = [0, 500_000]
    moved = soilsweep.solve(study)
    assert "w_peak_r" in centred
    assert moved.w_peak_x.values == pytest.approx([0, 500_000], abs=1e-2)
    assert moved.w_peak.values == pytest.approx([centred.w_peak.item()] * 2, rel=1e-6)
    assert moved.stress.values == pytest.approx([centred.stress.item()] * 2, rel=1e-5)


def test_a_half_planes_peaks_move_with_its_load():
    def peaks(x):
        load = {"type": "strip", "x": x, "width": 2, "q": 100}
        ground = {"type": "halfspace", "E_z": 20, "nu": 0.3}
        cube = soilsweep.solve({"model": {"type": "half_plane"}, "ground": ground, "loads": [load]})
        return [cube[name].item() for name in ("w_min", "w_max", "sigma_z_peak")]

    assert peaks(5000) == pytest.approx(peaks(0), rel=1e-6)


@pytest.fixture(scope="module")
def cubes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peaks")
    return stored(DRAWN, folder / "full"), stored(alone(DRAWN), folder / "alone")


@pytest.mark.parametrize(
    "command",
    [
        "worst",
        "worst M --by column_P",
        "passes --limit M=60",
        "query w_peak M_peak_x --at sample=3",
        "risk w",
        "threshold column_P --at sample=3",
        pytest.param("sensitivity w", marks=pytest.mark.long),
    ],
)
def test_a_question_has_the_same_answer(cubes, command):
    name, *words = command.split()
    full, brief = (call(name, cube, *words) for cube in cubes)
    assert (brief.status, brief.out) == (full.status, full.out), brief.err
    assert full.out


@pytest.mark.parametrize(
    "command",
    ["query w", "query w_peak --at x=1", "worst M --by x", "query --where x>1", "plot w -o w.png"],
)
def test_a_question_about_a_field_says_what_to_do(cubes, command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    name, *words = command.split()
    done = call(name, cubes[1], *words)
    assert done.status == 2
    assert "add `at` to the study" in done.err


@pytest.mark.long
def test_other_commands(cubes, tmp_path):
    full, brief = cubes
    assert call("verify", brief).status == 0
    assert "M_peak" in call("query", brief, "--at", "sample=1").out
    assert call("query", brief, "-o", tmp_path / "peaks.csv").status == 0
    assert "M_peak [kN*m]" in (tmp_path / "peaks.csv").read_text()
    assert "no `at`" in call("check", saved(alone(springs()), tmp_path / "one.yaml")).out
    assert "value" not in set(soilsweep.diff(full, brief)["section"])
    heavier = soilsweep.solve(DRAWN | {"model": DRAWN["model"] | {"EI": 2e5}})
    assert "w_peak" in set(soilsweep.diff(brief, heavier).query("section == 'value'")["name"])


@pytest.mark.long
def test_calibration_solves_at_the_readings(cubes, tmp_path):
    readings = tmp_path / "readings.csv"
    readings.write_text("x,w\n-1,1.0\n2,0.8\n")
    full, brief = (
        soilsweep.calibrate(cube, readings, sd="0.3 mm", at={"column_P": 100}) for cube in cubes
    )
    assert brief.inputs["mean"].values == pytest.approx(full.inputs["mean"].values)


def test_the_reports_profiles_are_hetenyis():
    view = Findings(View(soilsweep.solve(alone(springs(k_s=[10, 20]))))).with_fields.view
    w = view.narrowed({"k_s": [1]}).load(["w"])["w"].squeeze()
    reach = (20e3 / 4e5) ** 0.25 * np.abs(w.x.values)
    exact = hetenyi()[0] * np.exp(-reach) * (np.cos(reach) + np.sin(reach))
    assert w.values == pytest.approx(exact, abs=1e-9)
    assert reach.min() == 0
    assert np.pi < reach.max() < 3 * np.pi  # past the hogging, and no mere spike


def test_the_stations_span_the_longest_beam():
    study = alone(springs())
    study["model"]["length"] = [4, 6, 12]
    x = Findings(View(soilsweep.solve(study))).with_fields.view.frame["x"].values
    assert {-6, -3, 0, 3, 6} <= set(x)
    assert np.abs(x).max() == 6


@pytest.mark.long
@pytest.mark.parametrize("name", REPORTED)
def test_every_model_gets_a_report_with_fields(name, tmp_path):
    cube = stored(alone(load_study(EXAMPLES / f"{name}.yaml").resolved), tmp_path)
    write_figures(cube, tmp_path)
    figures = sorted(tmp_path.glob("figures/*.png"))
    write_report(cube, tmp_path, figures)
    assert any(path.name.startswith(("profiles", "contours")) for path in figures)


@pytest.mark.long
def test_a_rerun_from_the_cube(cubes, tmp_path):
    run("run", cubes[1], cwd=tmp_path)
    assert soilsweep.open_cube(tmp_path / "results/alone").equals(soilsweep.open_cube(cubes[1]))
