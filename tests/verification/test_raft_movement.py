"""Rafts on ground that moves, and under loads that leave them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import soilsweep
from support.rafts import HALF_SPACE, RIGID, SLAB, SPRINGS, D, area, column, solved, study

SHEAR_LAYER = SPRINGS | {"type": "pasternak", "G_p": 15}
TROUGH = {"type": "trough", "s": 20, "i": 1.5, "x": 0.7}
STEP = {"type": "step", "s": 10, "x": 0.7}
SURVEY = {"type": "survey", "readings": {"x": [-2, 0.5, 1, 9], "s": [0, 8, 9, 2]}}
MOUND = {"type": "mound", "s": 15, "reach": 3, "power": 1.5}


def name(part):
    return part["type"] if isinstance(part, dict) else None


@pytest.mark.parametrize("ground", [SPRINGS, SHEAR_LAYER, HALF_SPACE], ids=name)
def test_a_plane_movement_only_moves_the_raft(ground):
    slope = {"type": "survey", "readings": {"x": [-10, 10], "s": [0, 40]}}
    raft = solved([slope], ground, ([-3, 0, 2], [0, 2]))
    assert_allclose(raft.w.T, [[14, 20, 24]] * 2, rtol=1e-6)
    assert raft.tilt == pytest.approx(2e-3)
    assert raft.M_principal < 1e-3
    assert raft.deflection_ratio < 1e-8


@pytest.mark.parametrize(
    ("ground", "movement", "tension"),
    [
        (SPRINGS, TROUGH, True),
        (SPRINGS, STEP, False),
        (SPRINGS, SURVEY, True),
        (SPRINGS, MOUND, False),
        (SHEAR_LAYER, TROUGH, True),
        pytest.param(SHEAR_LAYER, SURVEY, True, marks=pytest.mark.long),
    ],
    ids=name,
)
def test_without_poissons_ratio_it_bends_as_a_beam(ground, movement, tension):
    x = np.linspace(-2.9, 2.9, 9)
    keys = {"tension": tension, "averaging": 0.25}
    raft = solved([{"type": "uniform", "q": 60}, movement], ground, (x, 1), nu_c=0, **keys)
    model = {"type": "beam", "length": 6, "width": 1, "height": 0.4, "E_c": 30_000}
    loads = [{"type": "line", "q": 60}, movement]
    beam = soilsweep.solve(
        {"model": model | keys, "ground": ground, "loads": loads, "at": {"x": x}}
    )
    assert_allclose(raft.w, beam.w, atol=5e-3 * beam.w_max.item())
    assert_allclose(raft.M_x, beam.M, atol=5e-3 * abs(beam.M_peak.item()))
    assert_allclose(raft.greenfield, beam.greenfield)
    for key in ("stress", "p_max", "contact", "deflection_ratio", "greenfield_deflection_ratio"):
        assert raft[key].item() == pytest.approx(beam[key].item(), rel=0.03), key


def test_a_rigid_raft_takes_the_whole_of_a_mound_as_pressure():
    raft = solved([{"type": "mound", "s": 9, "reach": 3}], **RIGID)
    assert raft.w_mean == pytest.approx(3, rel=1e-3)  # the mean of the parabola
    assert (raft.p_min.item(), raft.p_max.item()) == pytest.approx((-120, 60), rel=1e-3)
    assert raft.greenfield_deflection_ratio == pytest.approx(9 / 6000, rel=1e-4)


def test_a_raft_follows_a_mound_far_from_its_edges_on_a_half_space():
    mound = {"type": "mound", "s": 100, "reach": 20}
    raft = solved([mound], HALF_SPACE, size_x=40, size_y=40)
    assert raft.M_x == pytest.approx(-D * 2 * 0.1 / 20**2, rel=0.01)


def test_piles_do_not_settle_with_the_ground():
    piles = [{"x": x, "y": y} for x in (-2, 2) for y in (-1, 1)]
    everywhere = {"type": "step", "s": 50, "x": -100}
    raft = solved([column(P=800), everywhere], supports=piles, tension=False)
    assert_allclose(raft.reaction, 200, rtol=1e-4)
    assert raft.contact == 0


def test_a_step_in_bonded_continuous_ground_is_singular_unless_it_is_zero():
    raft = solved([column(), STEP | {"s": [0, 10]}], HALF_SPACE)
    assert np.isinf(raft.p_max).values.tolist() == [False, True]
    assert np.isinf(raft.Q_resultant).values.tolist() == [False, True]
    assert_allclose(raft.M_principal[0], solved([column()], HALF_SPACE).M_principal, rtol=5e-3)


def test_a_step_in_a_bonded_shear_layer_is_refused():
    with pytest.raises(soilsweep.UserError, match="tension: false"):
        soilsweep.solve(study([STEP], SHEAR_LAYER))


def test_a_weightless_raft_above_moving_ground_has_no_answer():
    assert soilsweep.solve(study([TROUGH], tension=False)).status == 7


def test_a_sweep_of_the_tunnel_agrees_with_its_single_cases():
    sweep = solved([column(), TROUGH | {"x": [-4, -1, 0, 2], "s": [5, 20, 30]}], HALF_SPACE)
    single = solved([column(), TROUGH | {"x": 2, "s": 30}], HALF_SPACE)
    for key in ("M_sagging", "M_hogging", "w_max", "tilt"):
        assert sweep[key].sel(load2_x=2, load2_s=30) == pytest.approx(single[key].item(), rel=5e-3)


def rolled(load, places, **keys):
    rolling = study([load | {"group": "truck"}], **keys) | {"groups": {"truck": {"x": places}}}
    cube = soilsweep.solve(rolling)
    assert (cube.status == 1).all()
    return cube


def test_only_the_part_of_a_load_that_is_on_the_slab_acts():
    # The pressure is 100 + 120 ξ on a square of 1 m.
    cube = rolled(column(P=100, size=1, M_toward_x=10), [3, 3.4999, 9])
    half = {"type": "rectangle", "P": 35, "M_toward_x": 1.25} | area(2.75, 0, 0.5, 1)
    alone = solved([half])
    for key in ("w_max", "M_sagging", "M_hogging"):
        assert_allclose(cube[key], [alone[key].item(), 0, 0], rtol=1e-6)


@pytest.mark.long
def test_a_load_flush_with_an_opening_has_the_same_shear_on_either_side():
    opening = [area(0, 0, 2, 1)]
    raft = solved([column(x=[-1.25, 1.25])], cutouts=opening)
    assert_allclose(*raft.Q_resultant, rtol=0.01)


@pytest.mark.long
def test_a_wheel_loses_what_is_over_an_opening():
    wheel = {"type": "circle", "radius": 0.2, "P": 100}
    cube = rolled(wheel, [0, 0.9], cutouts=[area(0, 0, 2, 1)])
    segment = (np.pi / 3 - np.sqrt(3) / 4) / np.pi  # beyond half of the radius
    assert_allclose(cube.w_mean * 20 * 22, [0, 100 * segment], rtol=0.01)


def test_stress_is_that_of_the_thinner_side_of_a_zone():
    props = [{"x": x, "y": 0, "size": 1} for x in (-2.5, 2.5)]
    keys = {"size_y": 1, "nu_c": 0, "supports": props, "zones": [area(0, 0, 2, 2, thickness=0.8)]}
    raft = solved([column(P=100, size=1)], SPRINGS | {"k_s": 0.05}, **keys)
    assert raft.M_sagging == pytest.approx(50 * 2.5 - 12.5, rel=5e-3)
    # At the zone's edge the moment is 50 kN × 1.5 m.
    assert raft.stress == pytest.approx(6 * 75 / SLAB["thickness"] ** 2 / 1000, rel=0.01)
