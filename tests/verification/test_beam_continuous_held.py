"""Supports and ground movements under beams on half-spaces, graded ground and layers."""

import math

import numpy as np
import pytest

from oracles import beam_fourier, beam_held_cells
from oracles.beam_random_held import held_beam, survey
from oracles.beam_studies import (
    GRADED,
    HALF_SPACE,
    LAYERS,
    SPRINGS,
    assert_close,
    beam,
    force,
    line,
    solved,
    study,
    transform_of,
    type_of,
)
from soilsweep.models.beam.continuum import galerkin
from soilsweep.status import Status

GIBSON = GRADED | {"E_0": 0, "E_n": 30, "nu": 0.5, "theory": "elastic"}
RIGID_TO_SHORT_WAVES = HALF_SPACE | {"depth": 2, "embedment": "surface_load"}
TROUGH = {"type": "trough", "s": 20, "i": 3, "x": 1}
STEP = {"type": "step", "s": 10, "x": 1}
RIDGE = survey([-5, 1, 4], [12, 0, 8])
MOUND = {"type": "mound", "s": 15, "reach": 6, "power": 1.5}


def pin(x, **keys):
    return {"name": "left" if x < 0 else "right", "x": x, **keys}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    ("seed", "tension", "cells"),
    [
        slow(8, True, 100),
        (125, False, 120),
        *(slow(seed, True, 400) for seed in range(9, 15)),
        *(slow(seed, False, 400) for seed in range(107, 113)),
    ],
)
def test_random_beams_match_many_small_cells(seed, tension, cells):
    (model, loads), ground, top, extra = held_beam(seed, tension), HALF_SPACE, HALF_SPACE, None
    if seed % 3 == 0:
        ground, top = LAYERS, HALF_SPACE | {"E_z": 60}
        extra = beam_fourier.kernel_beyond_half_space(transform_of(LAYERS), 60, 0.3, 2)
    half = model["length"] / 2 - 1e-9
    x = np.linspace(-half, half, 40)
    cube = solved({"model": model, "ground": ground, "loads": loads, "at": {"x": x.tolist()}})

    # A peak may be on either side of a load or a support.
    places = np.array([each.get("x", 0) for each in loads + model["supports"]])
    dense = np.r_[x, np.linspace(-half, half, 1000), places - 1e-9, places + 1e-9].clip(-half, half)
    expected = beam_held_cells.solve(model, top, loads, dense, cells, extra)
    for name in ("w", "M"):
        found = [*cube[name].values, cube[f"{name}_min"], cube[f"{name}_max"]]
        field = expected[name]
        assert_close(found, [*field[: len(x)], field.min(), field.max()], 1e-4)
    if model["supports"]:
        assert_close(cube.reaction, expected["reaction"], 1e-4)
    if np.isfinite(cube.p_peak):
        p = expected["mean_p"](float(cube.averaging))
        assert_close([cube.p_min, cube.p_max], [p.min(), p.max()], 3e-3)
        assert abs(cube.Q_peak) == pytest.approx(np.abs(expected["Q"]).max(), rel=3e-3)
    if not tension:
        assert cube.contact_length == pytest.approx(expected["contact_length"], rel=0.01)


def rough_survey(count):
    x = np.linspace(-15, 15, count)
    return survey(x, 10 * np.cos(x / 5) + x / 3 + np.random.default_rng(0).normal(0, 0.2, count))


@pytest.mark.parametrize(
    ("ground", "movements"),
    [
        (HALF_SPACE, [TROUGH]),
        slow(GRADED, [TROUGH | {"i": 0.5}, RIDGE]),
        slow(LAYERS, [STEP]),
        slow(HALF_SPACE, [TROUGH | {"i": 40, "x": 60}]),
        slow(HALF_SPACE, [rough_survey(300), STEP]),
    ],
)
def test_infinite_beam_is_its_fourier_integral_within_the_stated_error(ground, movements):
    x = np.array([-8, -2, 0, 1.5, 3, 6, 20, 60])
    cube = beam(ground, movements, x)
    expected = beam_fourier.on_moving_ground(transform_of(ground), 160000, 2, movements, x)
    for name, field in expected.items():
        assert np.abs(cube[name] - field).max() < cube.error * abs(cube[f"{name}_peak"])


@pytest.mark.long
def test_a_pin_under_an_infinite_beam_takes_the_force_that_undoes_its_settlement():
    w = beam_fourier.under_force(transform_of(GRADED), 160000, 2, [0, 3])["w"]
    moved = beam_fourier.on_moving_ground(transform_of(GRADED), 160000, 2, [TROUGH], [0])["w"]
    cube = beam(GRADED, [force(500, 3), TROUGH], supports=[pin(0)])
    assert_close(cube.reaction, (500 * w[1] + moved) / w[0], 1e-5)


@pytest.mark.parametrize("tension", [True, False])
@pytest.mark.parametrize("ground", [HALF_SPACE, slow(LAYERS)], ids=type_of)
def test_a_propped_cantilever_over_a_void_is_the_textbooks(ground, tension):
    supports = [pin(-4, clamped=True), pin(4)]
    keys = {"length": 8, "a": 5, "supports": supports, "tension": tension}
    cube = beam(ground, [line(30), STEP], [-4, 0], **keys)
    assert_close(cube.reaction, np.array([5, 3]) * 30, 1e-10)
    assert_close([cube.M_min, cube.M_max], np.array([-1 / 8, 9 / 128]) * 30 * 8**2, 1e-10)
    assert_close(cube.w, [0, 1000 * 30 * 8**4 / (192 * 160000)], 1e-10)
    assert cube.p_peak == 0


@pytest.mark.long
@pytest.mark.parametrize("tension", [True, False])
def test_gibson_soil_is_springs(tension):
    supports = [pin(-7, clamped=True), pin(4, k=200)]
    keys = {"length": 14, "a": 0.5, "weight": 60, "supports": supports, "tension": tension}
    loads, x = [force(600, -2), STEP, RIDGE, MOUND], np.linspace(-7, 7, 15)
    cube, springs = (beam(ground, loads, x, **keys) for ground in (GIBSON, SPRINGS))
    for name in ("w", "M", "Q", "reaction", "Q_peak", "p_peak"):
        assert_close(cube[name], springs[name], 1e-4)


def test_a_step_in_bonded_ground_makes_the_shear_and_the_mean_pressure_infinite():
    cube = beam(HALF_SPACE, [STEP], [0.99, 1, 1.01], length=12)
    assert cube.Q_max == cube.Q[1] == cube.p_max == math.inf
    assert cube.p_min == cube.p[1] == -math.inf
    assert cube.Q_peak_x == cube.p_peak_x == 1
    # So close to it the ground is in plane strain, and p is that of an edge dislocation.
    p = 25e3 / (1 - 0.3**2) * 0.01 / (2 * np.pi * 0.01)
    assert_close(cube.p[[0, 2]], [p, -p], 0.02)


def test_a_kink_has_an_infinite_pressure_with_a_finite_mean():
    cube = beam(HALF_SPACE, [line(200), RIDGE], [-5, 1], length=12, tension=[True, False])
    assert cube.p.sel(tension=True).values.tolist() == [-math.inf, math.inf]
    assert cube.p.sel(tension=False).values.tolist() == [0, math.inf]
    assert np.isfinite([cube.p_peak, cube.Q_peak]).all()


@pytest.mark.parametrize(
    "movements",
    [
        [STEP | {"s": 0}, TROUGH | {"s": 0}, RIDGE | {"factor": 0}, MOUND | {"s": 0}],
        [STEP, STEP | {"s": -10}],
        [STEP | {"x": -30}, STEP | {"x": -1}, STEP | {"x": -0.8, "s": -10}, STEP | {"x": 6}],
        [survey([-9, 1, 9], [0, 1, 1.8])],
    ],
    ids=["no size", "cancelling", "where no ground is", "straight"],
)
def test_movements_that_bend_nothing_leave_the_forces_as_they_are(movements):
    keys = {"length": 12, "voids": [{"x": -1, "a": 0.5}]}
    still = beam(HALF_SPACE, [force(500, 2)], [-3, 1, 4], **keys)
    cube = beam(HALF_SPACE, [force(500, 2), *movements], [-3, 1, 4], **keys)
    for name in ("M", "Q", "p", "Q_peak", "p_peak"):
        assert_close(cube[name], still[name], 1e-4)


def test_ground_that_settles_as_a_whole_takes_the_beam_along():
    cube = beam(HALF_SPACE, [STEP | {"x": -12}], [-9.5, 0], length=19, EI=3000, a=0.3)
    assert_close(cube.w, [10, 10], 1e-9)
    assert abs(cube.p_peak) < 1e-6
    assert cube.edge_pulls == 0


@pytest.mark.parametrize("tension", [True, False])
def test_a_force_on_a_pin_and_no_force_at_all_move_nothing(tension):
    cube = beam(LAYERS, [force([0, 300], 1)], length=12, supports=[pin(1)], tension=tension)
    assert_close(cube.reaction.squeeze(), [0, 300], 1e-10)
    assert (abs(cube.w_peak) < 1e-10).all()


@pytest.mark.long
def test_a_slight_kink_does_not_hide_the_peak_under_a_force_on_a_crust():
    crust = [{"thickness": 0.2, "E_z": 3000, "nu": 0.3}, {"thickness": 8, "E_z": 10, "nu": 0.4}]
    ridge = survey([-3, 0.2, 3], [1, 0, 1], factor=[0, 1e-4, 1e-3, 0.01])
    cube = beam({"type": "layered", "layers": crust}, [force(500), ridge], length=12, EI=3e5)
    assert (cube.p_peak > 0.97 * cube.p.sel(x=0)).all()


@pytest.mark.long
@pytest.mark.parametrize("weight", [0, 20])
def test_a_long_beam_that_lifts_off_is_an_infinite_one(weight):
    keys = {"supports": [pin(3, clamped=True)], "tension": False, "weight": weight, "a": 0.5}
    loads, x = [force(600, -4), STEP | {"x": -2}], [-6, -2, 0, 5]
    cube = beam(LAYERS, loads, x, length=[400, math.inf], **keys)
    for name in ("w", "M", "reaction", "p_peak"):
        assert_close(cube[name][1], cube[name][0], 1e-4)
    # Beyond the clamp a weightless beam stays level, above ground that has settled a little.
    assert np.isinf(cube.contact_length[1]) == bool(weight)


@pytest.mark.long
def test_beyond_a_clamp_a_weightless_beam_is_clear_of_the_ground():
    keys = {"supports": [pin(3, clamped=True)], "tension": False}
    cube = beam(HALF_SPACE, [force(600)], length=[60, math.inf], **keys)
    assert cube.contact_length[1] == pytest.approx(float(cube.contact_length[0]), rel=3e-3)


@pytest.mark.long
def test_a_support_on_ground_that_is_rigid_to_short_waves_is_a_force_that_holds_w():
    held = beam(
        RIGID_TO_SHORT_WAVES, [force(500, 2), TROUGH], [-1, 3], length=12, supports=[pin(-1)]
    )
    loads = [force(500, 2), TROUGH, force(-held.reaction.item(), -1)]
    free = beam(RIGID_TO_SHORT_WAVES, loads, [-1, 3], length=12)
    assert_close(free.w, [0, held.w[1]], 1e-4)


def test_a_beam_that_balances_on_one_pin_above_the_ground_has_no_answer():
    keys = {"length": 12, "supports": [pin(0)], "tension": False}
    cube = beam(HALF_SPACE, [force(100), STEP | {"x": -20}], **keys)
    assert cube.status == Status.NOT_CONVERGED


def test_cases_that_have_no_solution_say_so():
    assert beam(RIGID_TO_SHORT_WAVES, [STEP], length=12).status == Status.NO_SOLUTION
    cube = beam(HALF_SPACE, [MOUND], length=[12, math.inf])
    assert cube.status.values.tolist() == [Status.OK, Status.NO_SOLUTION]


def test_combinations_share_their_matrices_and_superpose(monkeypatch):
    built, build = [], galerkin.Matrices.of

    def counted(problem, mesh, count):
        built.append(len(mesh.edges))
        return build(problem, mesh, count)

    monkeypatch.setattr(galerkin.Matrices, "of", counted)
    loads = [force(500, 2), line(30, end=1) | {"action": "live"}, RIDGE | {"action": "ground"}]
    factors = np.random.default_rng(0).uniform(0.5, 1.5, (10, 3))
    combinations = {
        f"C{n}": {"factors": dict(zip(("dead", "live", "ground"), row.tolist(), strict=True))}
        for n, row in enumerate(factors)
    }
    keys = {"x": [-4, 0, 3], "length": 12, "supports": [pin(-6)]}
    cube = solved(study(HALF_SPACE, loads, **keys) | {"combinations": combinations})
    assert built == [1, 1]  # a coarse matrix and a fine one

    alone = [beam(HALF_SPACE, [load], **keys) for load in (force(500, 2), line(30, end=1), RIDGE)]
    for name in ("w", "M", "reaction"):
        assert_close(cube[name], factors @ [each[name].values for each in alone], 1e-5)
