"""A design is judged at the worst place of its moving groups, wherever their steps fall."""

import json

import numpy as np
import pandas as pd
import pytest

import soilsweep
from soilsweep.analysis.summary import write_summary
from soilsweep.status import Cause
from soilsweep.study.verdict.rule import Verdict
from support import rafts
from support.random_moves import finely_swept, random_beam, random_slab
from support.running import call, stored
from support.studies import hetenyi, saved


def span(steps=(-2.5, -2, 2, 2.5), wheels=((100, 0),), **keys):
    """Wheels on a simply supported span of 6 m, whose effects statics gives."""
    beam = {"type": "beam", "width": 1, "length": 6, "a": 3, "supports": [{"x": -3}, {"x": 3}]}
    return {
        "model": beam | {"height": 0.5, "E_c": 30_000},
        "ground": rafts.SPRINGS,
        "loads": [{"type": "point", "P": P, "x": x, "group": "g"} for P, x in wheels],
        "groups": {"g": {"x": list(steps)}},
        "limits": {"M": 120},
    } | keys


def test_every_table_and_command_has_the_one_verdict(tmp_path):
    study = span()  # P L / 4 = 150 at midspan, and at most 83 at the steps
    cube = stored(study, tmp_path)
    write_summary(cube, tmp_path)
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert set(summary["design_verdict"]) == {"fail"}
    assert summary["design_utilisation"].tolist() == pytest.approx([1.25] * 4)
    assert summary["demand_M_g_x [m]"].tolist() == pytest.approx([-2.5, 0, 2, 2.5], abs=1e-4)
    assert summary["design_critical_g_x [m]"].tolist() == [0] * 4
    assert soilsweep.solve(study).verdict.values.tolist() == [1, 2, 1, 1]
    whole = soilsweep.passes(cube, over="g_x").iloc[-1]
    assert (whole["pass"], whole["fail"], whole["utilisation"]) == (0, 1, pytest.approx(1.25))
    assert (whole["g_x [m]"], whole["critical_g_x [m]"]) == (-2, 0)
    printed = call("solve", saved(study, tmp_path / "span.yaml")).out
    assert "The design fails." in printed
    assert "M: 150 kN·m, against a limit of 120 kN·m; g_x = 0 m (between steps)" in printed


def test_a_case_beside_no_peak_keeps_its_own_demand_and_all_keep_their_fields():
    cube = soilsweep.solve(span([2.5, -2, -2.5, 2]))
    at_steps = 100 * (9 - cube.g_x**2) / 6
    np.testing.assert_allclose(cube.M_peak, at_steps, rtol=1e-8)
    np.testing.assert_allclose(cube.demand_M, at_steps.where(cube.g_x != -2, 150), rtol=1e-6)


def test_two_wheels_have_the_textbooks_greatest_moment_and_shear():
    """The moment is greatest with midspan halfway between a wheel and the resultant."""
    cube = soilsweep.solve(span([-9, 7], [(100, 0), (60, 2)], limits={"M": 1, "Q": 1}))
    offset = 60 * 2 / 160
    assert cube.demand_M.max() == pytest.approx(160 * (6 - offset) ** 2 / (4 * 6), rel=1e-4)
    assert cube.demand_M_g_x[0] == pytest.approx(-offset / 2, abs=0.03)
    assert cube.demand_Q.max() == pytest.approx(100 + 60 * 4 / 6, rel=1e-5)


def test_two_groups_meet_between_the_steps_of_both():
    study = span()
    study["loads"].append({"type": "point", "P": 50, "group": "h"})
    study["groups"] = {"g": {"x": [-2.9, 1.7]}, "h": {"x": [-1.1, 2.3]}}
    cube = soilsweep.solve(study)
    assert cube.demand_M.max() == pytest.approx(150 * 6 / 4, rel=1e-3)
    # With the second group held at its first step, the first is worst near midspan.
    x = np.linspace(-1.1, 1.7, 10_001)
    held = ((100 * (3 + x) + 50 * 1.9) * (3 - x) / 6).max()
    assert cube.demand_M.sel(h_x=-1.1).max() >= held * (1 - 1e-4)


def test_a_path_may_change_its_load_and_return_to_a_place():
    study = span([2, 2.5, 2, -2]) | {"together": {"path": ["g_x", "load1_P"]}}
    study["loads"][0]["P"] = [100, 90, 100, 100]
    assert soilsweep.passes(soilsweep.solve(study), over="path")["utilisation"].max() == (
        pytest.approx(1.25)
    )


def test_rows_of_cases_have_nothing_between_them():
    cube = soilsweep.solve(span([0]) | {"groups": {"g": {"x": 0}}, "cases": {"g_x": [-2, 2]}})
    assert (cube.verdict == Verdict.PASS).all()
    assert "does not travel between the values of g_x" in cube.attrs["verdict_assumptions"]


def test_every_design_is_searched_over_a_void():
    beam = {"type": "beam", "height": 0.4, "E_c": 3e4, "width": 0.6, "length": 60, "tension": True}
    study = span(range(-36, 37, 6), [(200, 0)], limits={"M_sagging": 120})
    study["model"] = beam | {"voids": [{"x": 3, "a": 2.5}]}
    study["ground"] = {"type": "winkler", "k_s": {"from": 50, "to": 150, "step": 1}}
    cube = soilsweep.solve(study)
    assert (cube.M_max < 120).all()
    assert (cube.demand_M_sagging.max("g_x") > 200 * 5 / 8).all()  # even if its ends were clamped
    assert soilsweep.passes(cube, over="g_x")["fail"].tolist() == [101, 101]


@pytest.mark.parametrize("limits", [None, {"w": 1000}, {"M": 1000}])
def test_a_limit_that_is_asked_for_later_is_searched_too(limits):
    study = {key: section for key, section in span(limits=limits).items() if section}
    study["loads"][0]["P"] = [60, 100]
    cube = soilsweep.solve(study)
    asked = {"limits": {"M": 120}, "over": "g_x"}
    assert soilsweep.passes(cube, **asked).iloc[-1].tolist()[1:5] == [1, 1, 0, pytest.approx(1.25)]
    found = soilsweep.threshold(cube, "load1_P", **asked)
    assert found["load1_P [kN]"].item() == pytest.approx(80, rel=1e-5)
    assert found["critical_g_x [m]"].item() == 0
    between = soilsweep.query(
        cube, "utilisation", at={"load1_P": 70, "g_x": -2}, limits={"M": 120}, interpolate=True
    )
    assert between["utilisation"].item() == pytest.approx(70 * 1.5 / 120)


def test_each_draw_and_combination_is_searched():
    study = span(sample={"count": 64}, combinations={"strength": {"factors": {"dead": 1.5}}})
    study["loads"][0]["P"] = {"uniform": {"min": 40, "max": 80}}
    cube = soilsweep.solve(study)
    found = soilsweep.risk(cube, over=["g_x", "combination"])
    assert found["pass"].item() == (1.5 * cube.load1_P * 6 / 4 <= 120).mean()


def test_a_cube_of_format_2_is_judged_between_its_steps():
    cube = soilsweep.solve(span())
    old = cube.drop_vars([name for name in cube if name.startswith(("demand", "cause", "crit"))])
    old = old.assign(utilisation=cube.M_peak / 120, utilisation_M=cube.M_peak / 120)
    resolved = json.loads(cube.attrs["study"])
    resolved["model"]["tension"] = True
    old.attrs = cube.attrs | {"format_version": 2, "study": json.dumps(resolved)}
    assert soilsweep.passes(old, over="g_x")["fail"].tolist() == [1, 1]


def test_a_beam_that_overturns_between_two_steps_does_not_pass():
    beam = {"type": "beam", "EI": 1e6, "width": 1, "length": 6, "a": 0, "weight": 5}
    study = span([0, 5], limits={"M": 1e4})
    study["model"] = beam | {"tension": False, "voids": [{"x": 2.5, "a": 0.5}]}
    cube = soilsweep.solve(study)
    assert (cube.status == 1).all()
    assert cube.demand_cause.values.tolist() == [Cause.COLLAPSES_BETWEEN_STEPS, 1]
    assert soilsweep.passes(cube, over="g_x")["no_answer"].tolist() == [1, 1]


def test_a_step_that_is_too_long_to_search_is_no_pass(tmp_path):
    study = span([0, 1e5], model={"type": "beam", "EI": 1e5, "width": 1}, limits={"w": 5})
    assert hetenyi()[0] < 5
    assert soilsweep.solve(study).verdict.values.tolist() == [Verdict.NO_ANSWER, Verdict.PASS]
    printed = call("solve", saved(study, tmp_path / "long.yaml")).out
    assert "1 not searched" in printed
    assert "The design does not pass" in printed


def test_a_group_may_be_parked_far_off_the_structure():
    assert soilsweep.solve(span([-1e5, 2])).demand_M.max() == pytest.approx(150, rel=2e-4)


def test_a_wheel_is_tried_in_the_corner():
    wheel = rafts.column(P=40, size=0.2, group="truck")
    slab = rafts.study([wheel], size_x=1.2, size_y=1.2, tension=True, **rafts.RIGID)
    groups = {"truck": {"x": [0, 1], "y": [0, 1]}}
    cube = soilsweep.solve(slab | {"groups": groups, "limits": {"w": 5}})
    rigid = 40 / 1.2**2 / 20 * (1 + 2 * 6 * 0.5 / 1.2)  # P / A k (1 + 6 e_x / B + 6 e_y / B)
    first = cube.isel(truck_x=0, truck_y=0)
    assert first.demand_w == pytest.approx(rigid, rel=5e-3)
    assert [first.demand_w_truck_x, first.demand_w_truck_y] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(
    "fault",
    [
        {"type": "step", "s": 20},
        {"type": "survey", "readings": {"x": [-30, -0.001, 0.001, 40], "s": [0, 0, 20, 20]}},
    ],
)
def test_a_fault_cannot_pass_under_a_rigid_pad_unseen(fault):
    pad = {"type": "beam", "EI": 1e10, "width": 1, "length": 3, "tension": True}
    study = span([-10, 15], model=pad, loads=[fault | {"group": "g"}], limits={"tilt": 0.002})
    assert soilsweep.solve(study).demand_tilt.max() == pytest.approx(1.5 * 0.02 / 3, rel=1e-3)


@pytest.mark.parametrize(
    ("fixed", "limit", "expected"),
    [
        ({"type": "sine", "q": 100, "L": 0.7}, "sigma_z", 200),
        ({"type": "strip", "q": 100, "x": 1.3, "width": 3}, "tau_xz", 200 / np.pi),
    ],
)
def test_a_strip_moves_over_another_load_on_a_half_plane(fixed, limit, expected):
    moving = {"type": "strip", "q": 100, "width": 0.05, "group": "g"}
    study = span([-4.9, 6.3], model={"type": "half_plane"}, ground=rafts.HALF_SPACE)
    cube = soilsweep.solve(study | {"loads": [fixed, moving], "limits": {limit: 60}})
    assert cube[f"demand_{limit}"].max() == pytest.approx(expected, rel=1e-3)


def test_a_question_that_covers_less_than_the_verdict_says_so():
    cube = soilsweep.solve(span())
    for narrowed in ({"at": {"g_x": [-2.5, 2.5]}}, {"where": "g_x > -1"}):
        with pytest.warns(UserWarning, match="only some steps of g_x are kept"):
            soilsweep.passes(cube, over="g_x", **narrowed)
    with pytest.warns(UserWarning, match="only some steps of g_x are kept"):
        soilsweep.passes(cube.sel(g_x=[-2.5, 2.5]), over="g_x")
    with pytest.warns(UserWarning, match="M reaches 150 kN.m, .* ask for demand_M"):
        soilsweep.worst(cube, "M")
    with pytest.raises(soilsweep.UserError, match="M peaks between the steps of g_x"):
        soilsweep.query(cube, "verdict", at={"g_x": 0}, interpolate=True)
    beside = soilsweep.query(cube, "utilisation", at={"g_x": 2.25}, interpolate=True)
    assert beside["utilisation"].item() == pytest.approx(100 * (5 + 2.75) / 12 / 120)


def test_the_shear_peaks_where_a_wheels_side_meets_a_columns():
    loads = [rafts.column(P=600), rafts.column(P=150, size=0.25, group="g")]
    study = rafts.study(loads, thickness=0.8, unit_weight=25) | {"limits": {"Q": 450}}
    flush = soilsweep.solve(study | {"groups": {"g": {"x": -0.125}}}).Q_resultant.item()
    cube = soilsweep.solve(study | {"groups": {"g": {"x": [-0.7, 0.7]}}})
    assert cube.Q_resultant.max() < 450 < flush
    assert cube.demand_Q.max() == pytest.approx(flush, rel=0.01)


def assert_as_a_fine_sweep(study, count, short, over):
    cube = soilsweep.solve(study)
    for key, swept in finely_swept(study, count).items():
        ratio = cube[f"utilisation_{key}"].max("g_x", skipna=False).values / swept
        assert ((1 - short < ratio) & (ratio < 1 + over)).all(), key


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 16))]
)
def test_random_beams_against_a_fine_sweep(seed):
    assert_as_a_fine_sweep(random_beam(seed), 801, short=3e-4, over=0.05)


@pytest.mark.long
@pytest.mark.parametrize("seed", [2, 101])  # in 101, three samples about the peak are in line
def test_a_random_slab_against_a_fine_sweep(seed):
    study = random_slab(seed)
    study["model"]["tolerance"] = 0.01
    assert_as_a_fine_sweep(study, 63, short=0.01, over=0.2)
