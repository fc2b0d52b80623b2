"""Load combinations, groups, and the limits that designs have."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import soilsweep
from support import rafts

SPRINGS = {"type": "winkler", "k_s": 20}
FOOTING = {"type": "beam", "length": 6, "width": 1, "height": 5, "E_c": 4e5, "weight": 10}
COMBINATIONS = {
    "service": {"factors": {"dead": 1, "live": 1}, "limits": {"w": 5}},
    "strength": {"factors": {"dead": 1.35, "live": 1.5}, "limits": {"M_sagging": 500}},
}
PLATE = {"type": "plate", "thickness": 0.3, "E_c": 30_000, "nu_c": 0.2}


def footing(model=None, loads=None, **sections):
    """A beam so stiff that statics gives its answers."""
    loads = loads or [{"type": "point", "P": 300}, {"type": "point", "P": 200, "action": "live"}]
    parts = {"model": FOOTING | (model or {}), "ground": SPRINGS, "loads": loads}
    return parts | {"at": {"x": 0}} | sections


def test_each_combination_has_its_factors_and_its_own_limits():
    cube = soilsweep.solve(footing(combinations=COMBINATIONS))
    w, M = (300 + 200 + 60) / 120, (1.35 * 300 + 1.5 * 200) * 6 / 8
    assert cube.w_max.sel(combination="strength") == pytest.approx((1.35 * 360 + 300) / 120, 1e-4)
    assert_allclose(cube.utilisation_w, [w / 5, 0], rtol=1e-4)
    assert_allclose(cube.utilisation_M_sagging, [0, M / 500], rtol=1e-4)
    assert cube.verdict.values.tolist() == [1, 2]


def test_the_stricter_of_two_limits_holds_and_either_can_be_changed():
    cube = soilsweep.solve(footing(combinations=COMBINATIONS, limits={"w": [4, 10]}))
    assert_allclose(cube.w_max / cube.utilisation_w, [[4, 5], [4, 10]])
    changed = soilsweep.query(cube, "utilisation_w", limits={"w": 20, "service_w": 8})
    assert_allclose(cube.w_max[:, 0] / changed["utilisation_w"].values, [8, 20])


def test_a_factor_can_be_swept_or_drawn_and_the_stored_study_is_the_same():
    factors = {"dead": [0, 1], "live": {"uniform": {"min": 0, "max": 2}}}
    cube = soilsweep.solve(footing(combinations={"any": {"factors": factors}}, sample={"count": 4}))
    force = 360 * cube.any_dead + 200 * cube.any_live
    assert_allclose(cube.w_max.squeeze(), force / 120, rtol=1e-4)
    assert soilsweep.solve(json.loads(cube.attrs["study"])).equals(cube)


@pytest.mark.parametrize(
    ("model", "load", "at"),
    [
        (PLATE, {"type": "circle", "radius": 0.2, "q": 500}, {"r": 0}),
        (rafts.SLAB | {"unit_weight": 25}, rafts.column(M_toward_y=90), {"x": 0, "y": 1}),
        ({"type": "settlement"}, {"type": "circle", "radius": 2, "P": 50}, {"r": 0}),
        (FOOTING, {"type": "line", "q": 5, "q_end": 50}, {"x": 1}),
        (FOOTING, {"type": "survey", "readings": {"x": [0, 1], "s": [0, 9]}}, {"x": 1}),
        ({"type": "half_plane"}, {"type": "strip", "width": 2, "q": 9, "tau": 3}, {"x": 1, "z": 1}),
    ],
    ids=lambda part: part.get("type", ""),
)
def test_a_factor_scales_every_part_of_a_load(model, load, at):
    ground = SPRINGS if model is FOOTING else rafts.HALF_SPACE
    study = {"model": model, "ground": ground, "loads": [load], "at": at}
    doubled = soilsweep.solve(study | {"combinations": {"twice": {"factors": {"dead": 2}}}})
    assert doubled.w.item() == pytest.approx(2 * soilsweep.solve(study).w.item(), rel=1e-6)


def test_a_combination_that_tips_over_does_not_pass_for_want_of_a_limit():
    loads = [{"type": "moment", "M": 900, "action": "wind"}]
    storm = {"calm": {"factors": {"dead": 1}, "limits": {"w": 5}}}
    storm["storm"] = {"factors": {"dead": 1, "wind": 1}}
    with pytest.warns(UserWarning, match="it has no limits"):
        cube = soilsweep.solve(footing({"tension": False}, loads, combinations=storm))
    assert cube.verdict.values.tolist() == [1, 0]


def test_a_group_shifts_a_load_on_a_plate():
    wheel = {"type": "circle", "radius": 0.2, "P": 50, "x": 1, "group": "truck"}
    study = {"model": PLATE, "ground": SPRINGS, "loads": [wheel], "at": {"x": 0, "y": 0}}
    cube = soilsweep.solve(study | {"groups": {"truck": {"x": [0, 2], "y": -3}}})
    assert_allclose([cube.w_peak_x, cube.w_peak_y], [[1, 3], [-3, -3]], atol=1e-2)


def test_limits_on_each_sign_on_stress_tilt_and_contact():
    # The resultant is 2 m off centre, so half of the base is in contact.
    limits = {"M_sagging": 100, "M_hogging": 1, "stress": 1, "tilt": 0.01, "contact": 0.8}
    load = [{"type": "point", "P": 300, "x": 2}]
    cube = soilsweep.solve(footing({"tension": False, "weight": 0}, load, limits=limits))
    M = 200 / 3 * 2**3 / 6
    expected = [M / 100, 0, 6 * M / 25 / 1000, 200 / 3 / 20e3 / 0.01, 0.8 / 0.5]
    assert_allclose([cube[f"utilisation_{key}"] for key in limits], expected, 1e-3, atol=1e-6)


def test_the_limit_on_reactions_holds_for_each_support_and_for_a_pull():
    model = {"a": 9, "weight": 0, "supports": [{"x": 0}, {"x": 1}]}
    load = [{"type": "moment", "M": 100}, {"type": "point", "P": -50, "x": 0}]
    cube = soilsweep.solve(footing(model, load, limits={"reaction": 120}))
    assert cube.utilisation == pytest.approx(150 / 120)


def test_sagging_and_hogging_of_a_plate_hold_in_any_direction():
    wheels = [{"type": "circle", "radius": 0.2, "P": 50, "x": x} for x in (-1.5, 1.5)]
    turned = [wheel | dict.fromkeys("xy", wheel["x"] / np.sqrt(2)) for wheel in wheels]
    study = {"model": PLATE, "ground": SPRINGS, "at": {"x": 0, "y": 0}}
    along_x, diagonal = (soilsweep.solve(study | {"loads": each}) for each in (wheels, turned))
    assert diagonal.M_sagging == pytest.approx(along_x.M_y_max.item(), rel=1e-4)
    assert diagonal.M_hogging == pytest.approx(along_x.M_hogging.item(), rel=1e-4)
    assert diagonal.M_hogging >= -along_x.M_y_min
    assert diagonal.stress == pytest.approx(6 * along_x.M_y_max.item() / 0.09 / 1000, rel=1e-4)


def test_a_point_force_sags_a_plate_without_bound_but_hardly_hogs_it():
    study = {"model": PLATE, "ground": SPRINGS, "loads": [{"type": "point", "P": 100}]}
    study["limits"] = {"M_sagging": 50, "M_hogging": 1}
    for at in ({"r": 0}, {"x": 0, "y": 0}):
        cube = soilsweep.solve(study | {"at": at})
        assert np.isinf(cube.utilisation_M_sagging)
        assert cube.utilisation_M_hogging == pytest.approx(2, rel=0.05)  # Westergaard's −0.02 P


def test_a_limit_may_step_with_the_section():
    keys = {"limits": {"M": [300, 400]}, "together": {"section": ["height", "limit_M"]}}
    cube = soilsweep.solve(footing({"height": [4, 5]}, **keys))
    assert_allclose(cube.utilisation, [375 / 300, 375 / 400], rtol=1e-4)


def test_an_axis_of_together_may_have_the_name_of_a_result():
    study = footing({"height": [4, 5], "width": [1, 2]}, together={"stress": ["height", "width"]})
    with pytest.warns(UserWarning, match="the result stress is left out"):
        assert_allclose(soilsweep.solve(study).w_max, [560 / 120, 560 / 240], rtol=1e-4)


def test_loosening_a_limit_says_that_a_combinations_own_still_holds():
    cube = soilsweep.solve(footing(combinations=COMBINATIONS))
    with pytest.warns(UserWarning, match="strength_M_sagging is stricter"):
        table = soilsweep.passes(cube, over="combination", limits={"M_sagging": 900})
    assert table["fail"].iloc[-1] == 1


def test_slips_that_would_drop_a_load_get_a_warning():
    with pytest.warns(UserWarning, match="off the structure at every place"):
        soilsweep.solve(footing(None, [ROLLING], groups={"crane": {"x": [-4, 20]}}))
    partial = {"a": {"factors": {"dead": 1}}, "b": {"factors": {"live": 1}}}
    with pytest.warns(UserWarning, match="leaves out the dead loads"):
        soilsweep.solve(footing(combinations=partial))


@pytest.mark.parametrize("model", [FOOTING | {"weight": 0, "height": 0.3, "E_c": 3e4}, rafts.SLAB])
def test_a_tunnel_far_away_does_nothing(model):
    trough = {"type": "trough", "s": 20, "i": 2, "x": [14, 18, 20, 40]}
    at = {"x": 0} | ({"y": 0} if model is rafts.SLAB else {})
    study = {"model": model, "ground": SPRINGS, "loads": [trough], "at": at}
    assert (soilsweep.solve(study | {"limits": {"stress": 0.1}}).verdict == 1).all()


def test_a_raft_with_a_cutout_that_presses_everywhere_is_wholly_in_contact():
    keys = {"size_x": 7.3, "size_y": 5.1, "thickness": 0.6, "tension": False}
    uniform, cutout = {"type": "uniform", "q": 35}, rafts.area(3, 2, 2.3, 1.7)
    assert rafts.solved([uniform], rafts.HALF_SPACE, cutouts=[cutout], **keys).contact == 1


LIVE = {"type": "point", "P": 1, "action": "live"}
ROLLING = {"type": "point", "P": 1, "group": "crane"}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (footing(combinations={"a": {"factors": {"dead": 1}}}), "factor for the action 'live'"),
        (footing(None, [LIVE], combinations={"a": {"factors": {"live": 1}}}), "action 'dead'"),
        (footing(combinations={"a": {"factors": {"dead": 1, "lvie": 1}}}), "no load has this"),
        (footing(combinations={"a": {"dead": 1}}), "factors"),
        (footing(combinations={"a": {"factors": {}}}), "at least one action"),
        (footing(None, [LIVE | {"action": None}]), "action: this is empty"),
        (footing(None, [LIVE | {"group": None}]), "group: this is empty"),
        (footing(together={"pair": ["limit_w"]}, limits={"w": 5}), "unknown axis 'limit_w'"),
        (footing(None, [ROLLING]), "no group is defined"),
        (footing(groups={"crane": {"x": 1}}), "no load is in this group"),
        (footing(None, [ROLLING], groups={"crane": {"y": 1}}), "unknown key 'y'"),
        (
            footing(None, [{"type": "line", "q": 1, "group": "crane"}], groups={"crane": {"x": 1}}),
            "no place",
        ),
        (footing(limits={"contact": 0.5}), "tension: false"),
        (footing({"tension": False}, limits={"contact": 50}), "contact"),
        (footing(limits={"reaction": 5}), "needs a model with supports"),
    ],
)
def test_mistakes(study, message):
    with pytest.raises(soilsweep.UserError, match=message):
        soilsweep.solve(study)
