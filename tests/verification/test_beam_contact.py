"""Lift-off, statuses, and what holds for beams on every ground."""

import math

import numpy as np
import pytest

from oracles import beam_cells, beam_fourier
from oracles.beam_random import awkward_study
from oracles.beam_studies import (
    EVERY_GROUND,
    GRADED,
    HALF_SPACE,
    LAYERS,
    PASTERNAK,
    SPRINGS,
    assert_close,
    beam,
    force,
    line,
    moment,
    solved,
    study,
    transform_of,
    type_of,
)
from soilsweep.status import Status


@pytest.mark.parametrize("length", [7, 100, math.inf])
def test_a_weightless_beam_on_springs_touches_over_pi_over_beta(length):
    cube = beam(SPRINGS, [force(100)], length=length, tension=False)
    assert cube.contact_length == pytest.approx(math.pi / 0.5, rel=1e-9)
    # A free beam of that length settles by coth(π/2) times the infinite one's P β / 2k.
    assert cube.w[0] == pytest.approx(0.625 / math.tanh(math.pi / 2), rel=1e-9)


def test_a_rigid_footing_on_springs_has_a_triangle_of_pressure():
    cube = beam(SPRINGS, [force(600), moment(1500)], length=8, EI=1e15, tension=False)
    length = 3 * (4 - 1500 / 600)
    assert cube.contact_length == pytest.approx(length, rel=1e-7)
    assert cube.p_max == pytest.approx(2 * 600 / (2 * length), rel=1e-7)


def assert_like_cells(given, ground, tolerance, extra=None):
    cube, x = solved(given), np.array(given["at"]["x"])
    inside = x < given["model"]["length"] / 2
    for name, cells in beam_cells.solve(
        given["model"], ground, given["loads"], x, 600, extra
    ).items():
        assert_close(cube[name][inside], cells[inside], tolerance)


@pytest.mark.parametrize("ground", [SPRINGS, PASTERNAK, HALF_SPACE, LAYERS], ids=type_of)
def test_lift_off_beside_a_void_matches_many_small_cells(ground):
    loads, x = [force(900, 1), force(200, -7), moment(300, 3)], np.linspace(-9, 9, 19)
    given = study(ground, loads, x, length=18, a=2, weight=3, tension=False)
    if ground is LAYERS:
        extra = beam_fourier.kernel_beyond_half_space(transform_of(ground), 60, 0.3, 2)
        assert_like_cells(given, HALF_SPACE | {"E_z": 60}, 3e-4, extra)
    else:
        assert_like_cells(given, ground, 3e-4)


@pytest.mark.parametrize("seed", [56, 74, 165, 183, 203, 250])
def test_a_shear_layer_that_touches_only_at_its_edge(seed):
    given = awkward_study(seed, lengths=(0.3, 30), tension=False, slivers=False)
    assert_like_cells(given, given["ground"], 3e-4)


def test_a_shear_layer_leaves_the_beam_over_a_narrow_gap():
    def given(P):
        loads = [force(1290, 2), force(P, 6.75), moment(-320, -3.3)]
        keys = {"length": 40, "EI": 1.3e6, "width": 2.86, "weight": 28, "tension": False}
        return study(ground, loads, range(-20, 21, 2), voids=[{"x": 3.2, "a": 1.13}], **keys)

    # The gap under the upward force closes in this range.
    ground = PASTERNAK | {"k_s": 50, "G_p": 195}
    assert (solved(given(list(range(-110, -90)))).status == Status.OK).all()
    assert_like_cells(given(-100), ground, 3e-4)


@pytest.mark.parametrize("ground", EVERY_GROUND, ids=type_of)
def test_a_weightless_beam_does_not_feel_its_lifted_ends(ground):
    loads, x = [force(500, 0.5), force(300, -1.5)], [-15, -1, 0.5, 3, 15]
    cube = beam(ground, loads, x, length=[30, math.inf], a=1, tension=False)
    for name in ("w", "M"):
        assert_close(cube[name][0], cube[name][1], 1e-4)
    assert_close(cube.contact_length[0], cube.contact_length[1], 1e-3)
    assert (cube.contact_length < 15).all()
    assert (cube.p_min == 0).all()
    assert cube.w_min[1] == -math.inf


@pytest.mark.parametrize("ground", [SPRINGS, PASTERNAK, GRADED], ids=type_of)
def test_a_beam_that_stays_down_is_a_bonded_one(ground):
    cube = beam(ground, [force(100)], [0, 2, 9], weight=100, tension=[True, False])
    assert_close(cube.w[1], cube.w[0], 1e-5)
    assert cube.contact_length[1] == math.inf


@pytest.mark.parametrize("ground", EVERY_GROUND, ids=type_of)
def test_cases_without_an_answer_say_why_and_spare_their_neighbours(ground):
    loads = [force([-100, 100]), moment([0, 400, 500])]
    cube = beam(ground, loads, length=8, a=[0, 4], tension=False)
    expected = np.full((2, 2, 3), Status.UPLIFT_OR_OVERTURNING)
    expected[0, 1, 0], expected[1] = Status.OK, Status.NO_SUPPORT
    np.testing.assert_array_equal(cube.status.transpose("a", "load1_P", "load2_M"), expected)
    assert (np.isfinite(cube.w_peak) == (cube.status == Status.OK)).all()


def test_a_resultant_beyond_the_last_support_overturns():
    cube = beam(SPRINGS, [force(100, [1, 2.5])], length=8, voids=[{"x": 3, "a": 1}], tension=False)
    assert cube.status.values.tolist() == [Status.OK, Status.UPLIFT_OR_OVERTURNING]


def test_an_infinite_load_on_a_half_space_settles_without_bound():
    cube = beam(HALF_SPACE, [force(100)], weight=[0, 5])
    assert cube.status.values.tolist() == [Status.OK, Status.UNBOUNDED_SETTLEMENT]


def test_a_load_off_a_shortened_beam_is_impossible():
    cube = beam(SPRINGS, [force(100, 3)], length=[4, 8])
    assert cube.status.values.tolist() == [Status.IMPOSSIBLE_GEOMETRY, Status.OK]


@pytest.mark.parametrize("tension", [True, False])
@pytest.mark.parametrize("ground", [PASTERNAK, HALF_SPACE], ids=type_of)
def test_a_case_depends_neither_on_its_neighbours_nor_on_the_stations(ground, tension):
    def cube(a, x):
        return beam(ground, [force(500, 3), line(5)], x, length=14, a=a, tension=tension)

    alone, among = cube(1, [-4, 3]), cube([0, 1, 3, 4], [-7, -4, 0, 3]).sel(a=1, x=[-4, 3])
    for name in ("w", "slope", "M", "Q", "p"):
        for key in (name, f"{name}_peak"):
            assert_close(among[key], alone[key], 1e-12)


@pytest.mark.parametrize(("weight", "q"), [([0, 2], 0), ([2, 3], -2)])
def test_an_infinite_load_of_nothing_does_not_lift_the_beam(weight, q):
    cube = beam(SPRINGS, [force(100), line(q)], weight=weight, tension=False)
    assert cube.contact_length[0] == pytest.approx(math.pi / 0.5, rel=1e-9)


@pytest.mark.parametrize("ground", [HALF_SPACE, PASTERNAK | {"beyond_ends": True}], ids=type_of)
def test_an_end_that_pulls_is_reported(ground):
    # A rigid footing under a central force presses at both ends; a large couple lifts one.
    cube = beam(ground, [force(100), moment([0, 500])], length=4, EI=1e9)
    assert cube.edge_pulls.values.tolist() == [0, 1]
