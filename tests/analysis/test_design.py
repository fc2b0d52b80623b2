"""Worst cases, limits and thresholds, against Hetényi's closed forms."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

import soilsweep
from support.studies import hetenyi, raft, springs


def test_the_worst_case_is_the_true_peak_with_its_parameters(beams, batches):
    row = soilsweep.worst(beams, "M").iloc[0]
    assert row["value"] == pytest.approx(hetenyi(10, 400)[1])
    assert (row["k_s [MN/m^3]"], row["column_P [kN]"]) == (10, 400)
    assert row["x [m]"] == pytest.approx(0, abs=1e-9)


def test_worst_by_a_dimension_and_envelopes(beams, batches):
    table = soilsweep.worst(beams, "w", by="k_s").query("extreme == 'max'")
    assert table["value"].to_numpy() == pytest.approx(hetenyi(np.array([10, 20, 40, 80]), 400)[0])
    envelope = soilsweep.worst(beams, "w", by="x").query("extreme == 'max'")
    t = 0.025**0.25 * np.array([2, 1, 1, 2])
    shape = np.exp(-t) * (np.cos(t) + np.sin(t))
    assert envelope["value"].to_numpy() == pytest.approx(hetenyi(10, 400)[0] * shape)


def test_verdicts(beams, batches):
    w, M = np.transpose(
        [hetenyi(*case) for case in itertools.product([10, 20, 40, 80], [100, 200, 400])]
    )
    table = soilsweep.passes(beams).set_index("limit")
    assert table["pass"].to_dict() == {
        "w": sum(w <= 3),
        "M": sum(M <= 200),
        "all": sum((w <= 3) & (M <= 200)),
    }
    assert table["utilisation"]["w"] == pytest.approx(w.max() / 3)
    changed = soilsweep.passes(beams, limits={"w": "0.2 in"})
    assert changed["pass"].iloc[-1] == sum((w <= 5.08) & (M <= 200))


def test_a_swept_limit_holds_beside_an_added_one():
    cube = soilsweep.solve(springs() | {"limits": {"M": [50, 60]}})
    table = soilsweep.query(cube, "utilisation", limits={"w": 100})
    assert table["utilisation"].tolist() == pytest.approx(hetenyi()[1] / np.array([50, 60]))


def test_a_case_without_an_answer_never_passes(rafts, batches):
    assert soilsweep.passes(rafts).iloc[-1][["pass", "fail", "no_answer"]].tolist() == [4, 0, 2]
    assert set(soilsweep.worst(rafts)["left_out"]) == {2}
    assert set(soilsweep.sensitivity(rafts)["left_out"]) == {2}


def test_an_infinite_moment_fails():
    study = raft() | {"loads": [{"type": "point", "P": 1}], "limits": {"M": 1e9}}
    assert soilsweep.passes(soilsweep.solve(study))["fail"].tolist() == [1, 1]


def test_threshold_is_refined_past_the_grid(beams, batches):
    table = soilsweep.threshold(beams, "k_s", limits={"M": 1e6})
    assert table["outcome"].tolist() == ["always passes", "one crossing", "one crossing"]
    exact = [brentq(lambda k, P=P: hetenyi(k, P)[0] - 3, 10, 80) for P in (200, 400)]
    assert table["k_s [MN/m^3]"][1:].tolist() == pytest.approx(exact, rel=1e-6)
    assert set(table["passes"][1:]) == {"above"}
    assert set(soilsweep.threshold(beams, "k_s", limits={"w": 0.6})["outcome"][1:]) == {
        "never passes"
    }


def test_several_crossings_get_a_row_each():
    # A stiffer beam settles less, and takes more moment.
    w, M = hetenyi(EI=3e4)[0], hetenyi(EI=5e5)[1]
    cube = soilsweep.solve(springs(EI=[1e4, 1e5, 1e6]) | {"limits": {"w": w, "M": M}})
    table = soilsweep.threshold(cube, "EI")
    assert table["EI [kN*m^2]"].tolist() == pytest.approx([3e4, 5e5], rel=1e-6)
    assert table["governed_by"].tolist() == ["w", "M"]
    assert set(table["outcome"]) == {"several crossings"}


def test_the_edge_of_the_admissible_soils_is_not_taken_for_a_limit(rafts):
    table = soilsweep.threshold(rafts, "k_E")
    assert table["k_E"].tolist() == pytest.approx([2 * 0.3**2 / 0.7] * 2, rel=1e-5)
    assert set(table["governed_by"]) == {"no answer beyond"}


def test_a_swept_limit_that_is_overruled_counts_once():
    cube = soilsweep.solve(springs() | {"limits": {"M": [50, 60]}})
    row = soilsweep.passes(cube, limits={"M": 70}).iloc[-1]
    assert (row["pass"], row["fail"], row["limit_M [kN*m]"]) == (1, 0, 70)


def test_limits_cannot_be_narrowed_to_stations(beams):
    with pytest.raises(soilsweep.UserError, match="whole structure"):
        soilsweep.passes(beams, at={"x": 2})
