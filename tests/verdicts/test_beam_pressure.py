"""The peak pressure under a beam: a moving mean, wherever the pressure itself can be infinite."""

import math

import numpy as np
import pytest

import soilsweep
from oracles.beam_studies import GRADED, PASTERNAK, SPRINGS, beam, force, line, moment
from support import realistic

CONCRETE = {"type": "beam", "E_c": 30_000}


def on_half_space(E_z, loads, x=(0,), limit=1, **keys):
    ground = {"type": "halfspace", "E_z": E_z, "nu": 0.3}
    study = {"model": CONCRETE | keys, "ground": ground, "loads": loads, "at": {"x": x}}
    return soilsweep.solve(study | {"limits": {"p": limit}})


def test_an_eccentric_pad_fails():
    loads = [force(1500), moment([0, 750, 1500, 1800])]
    cube = on_half_space(40, loads, limit=250, length=3, width=3, height=0.9, tension=False)
    assert cube.verdict.values.tolist() == [1, 2, 2, 2]
    assert (np.diff(cube.p_peak) > 0).all()
    # A rigid punch that lifts off touches over four times the force's distance from its end, with
    # p = √((c − x) / x). A pad only 2.6 times as wide as that contact comes within 5%.
    contact = 4 * (1.5 - 1800 / 1500)
    in_a_quarter = 2 / math.pi * (math.asin(0.5) + math.sqrt(3) / 4)
    assert cube.p_peak[-1] == pytest.approx(4 * in_a_quarter * 500 / contact, rel=0.05)
    assert cube.averaging[-1] == pytest.approx(contact / 4, rel=0.05)


def test_the_pressure_under_a_column_counts_at_every_length():
    cube = on_half_space(100, [force(1500)], length=[3, 3.5, 3.9, 4, 5], width=2, height=0.3)
    np.testing.assert_allclose(cube.p_peak, cube.p.sel(x=0), rtol=0.01)
    np.testing.assert_allclose(cube.p_peak, 313, rtol=0.015)


def test_a_void_of_two_millimetres_changes_next_to_nothing():
    cube = on_half_space(60, [force(1500)], limit=150, length=20, width=2, height=0.5, a=[0, 0.001])
    assert cube.p_peak[1] == pytest.approx(cube.p_peak[0].item(), rel=1e-3)
    assert cube.verdict.values.tolist() == [2, 2]


def test_nor_does_one_that_cuts_a_sloping_shear_layer():
    stiff, voids = PASTERNAK | {"G_p": 200}, [{"x": 1, "a": [0, 1e-5]}]
    cube = beam(stiff, [force(1000)], length=40, voids=voids)
    assert cube.p_peak[1] == pytest.approx(cube.p_peak[0].item(), rel=1e-3)


@pytest.mark.parametrize(
    "ground",
    [
        SPRINGS,
        PASTERNAK | {"G_p": 1e-6},
        GRADED | {"E_0": 0, "E_n": 30, "nu": 0.5, "theory": "elastic"},
        GRADED | {"E_0": 1e-5, "E_n": 30, "nu": 0.5, "theory": "elastic"},
    ],
)
def test_ground_that_is_nearly_springs_keeps_the_true_peak(ground):
    cube = beam(ground, [force(600), moment(200)], length=3, EI=1e10)
    # A mean over the usual window would be 7% lower. Any stiffness at the surface adds a little.
    assert 1 - 1e-4 < cube.p_peak / (600 / 6 + 6 * 200 / (2 * 3**2)) < 1.01


def test_the_force_at_the_end_of_a_shear_layer_is_spread_over_the_window():
    k_s, G_p, window = 20e3, 30e3, 0.5
    cube = beam(PASTERNAK | {"beyond_ends": True}, [force(600)], length=3, EI=1e12)
    end_spring = math.sqrt(k_s * G_p)
    w = 600 / 2 / (3 * k_s + 2 * end_spring)
    assert cube.p_peak == pytest.approx(w * (k_s + end_spring / window), rel=1e-5)


def test_a_swept_window_is_a_dimension_and_no_window_hides_the_mean():
    loads, keys = [force(1500), moment(1800)], {"length": 3, "width": 3, "height": 0.9}
    cube = on_half_space(40, loads, tension=False, averaging=[0.1, 0.3, 5], **keys)
    assert cube.p_peak.dims == ("averaging",)
    assert (np.diff(cube.p_peak) < 0).all()
    assert cube.p_peak[-1] == pytest.approx(500 / cube.contact_length[-1].item())


@pytest.mark.parametrize("crust", [0.01, 0.05, 0.3, 1])
@pytest.mark.parametrize("E_z", [1000, 20_000])
def test_a_thin_wide_beam_on_a_stiff_crust_keeps_its_smooth_maximum(crust, E_z):
    layers = [{"thickness": crust, "E_z": E_z, "nu": 0.25}, {"E_z": 3, "nu": 0.4}]
    cube = beam({"type": "layered", "layers": layers}, [force(500)], width=6, EI=3e4)
    assert cube.p_peak == pytest.approx(cube.p.item(), rel=0.03)


def test_blinding_does_not_shorten_the_window_at_the_ends():
    layers = [{"thickness": 0.05, "E_z": 30_000, "nu": 0.2}, {"E_z": 20, "nu": 0.3}]
    given = {"type": "layered", "layers": layers}, [line(150)]
    usual, chosen = (beam(*given, length=12, width=1, **keys) for keys in ({}, {"averaging": 0.25}))
    assert usual.p_peak == pytest.approx(chosen.p_peak.item())


def reaction_up_to_each_station(study, cube):
    """Return it from the shear force and the loads, by statics."""
    x, model = cube.x.values, study["model"]
    load = model["weight"] * (x - x[0])
    for each in study["loads"]:
        if each["type"] == "point":
            load += each["P"] * (x >= each["x"])
        elif each["type"] == "line":
            load += each["q"] * np.maximum(x - each["start"], 0)
    return cube.Q.values + load, load[-1]


@pytest.mark.parametrize("seed", realistic.seeds(12, 150))
def test_the_peak_bounds_the_mean_over_the_contact_every_window_and_every_smooth_maximum(seed):
    study = realistic.beam(seed)
    cube, model = soilsweep.solve(study), study["model"]
    x, p, peak = cube.x.values, cube.p.values, cube.p_max.item()
    reaction, whole = reaction_up_to_each_station(study, cube)
    voids = [(void["x"] - void["a"], void["x"] + void["a"]) for void in model.get("voids", ())]
    contact = model["length"] - sum(np.ptp(np.clip(void, x[0], x[-1])) for void in voids)
    contact = cube.get("contact_length", contact)
    assert peak >= whole / contact / model["width"] * (1 - 1e-9)
    if study["ground"]["type"] in ("winkler", "pasternak", "vlasov"):
        assert peak >= p.max() * (1 - 1e-9)
        return
    window = cube.averaging.item()
    starts = np.clip(np.append(x, x - window), x[0], x[-1] - window)
    sums = np.interp(starts + window, x, reaction) - np.interp(starts, x, reaction)
    assert peak == pytest.approx(sums.max() / window / model["width"], rel=0.01)
    smooth = (p[1:-1] > p[:-2]) & (p[1:-1] > p[2:]) & np.isfinite(p[1:-1])
    for edge in np.ravel(voids):
        smooth &= np.abs(x[1:-1] - edge) > 0.01
    assert peak >= 0.97 * p[1:-1][smooth].max(initial=0)
