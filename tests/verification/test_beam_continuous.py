"""Bonded beams on half-spaces, graded ground and layers."""

import math

import numpy as np
import pytest

from oracles import beam_cells, beam_fourier
from oracles.beam_studies import (
    GRADED,
    HALF_SPACE,
    LAYERS,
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

DEEP_LAYER = {"type": "layered", "layers": [{"thickness": 30, "E_z": 25, "nu": 0.3}]}
JUMP = {"type": "graded", "nu": 0.3, "profile": [[0, 5], [2, 5], [2, 200]], "theory": "snitko"}
FOOTING = {"length": 14, "voids": [{"x": 1, "a": 1.5}], "weight": 10}
LOADS = [force(500, -5), force(800, 0.5), moment(200, 4), line(10, q_end=40, start=-2, end=7)]


@pytest.mark.parametrize("ground", [HALF_SPACE | {"depth": 2}, GRADED, LAYERS, JUMP], ids=type_of)
def test_infinite_beam_is_its_fourier_integral_within_the_stated_error(ground):
    x = [0, 0.5, 2, 5, 12]
    cube = beam(ground, [force(1)], x)
    for name, expected in beam_fourier.under_force(transform_of(ground), 160000, 2, x).items():
        assert_close(cube[name], expected, float(cube.error))


@pytest.mark.parametrize("ground", [GRADED, GRADED | {"n": 0.5}, DEEP_LAYER], ids=type_of)
def test_an_infinite_load_settles_as_an_infinite_strip(ground):
    expected = 50e3 * beam_fourier.strip_compliance(transform_of(ground), [0], 2)
    assert_close(beam(ground, [line(50)], [0, 7]).w, expected[[0, 0]], 1e-6)
    # The two halves of it settle their common end equally.
    assert_close(beam(ground, [line(50, start=0)]).w, expected / 2, 1e-5)


@pytest.mark.parametrize("ground", [HALF_SPACE, LAYERS], ids=type_of)
def test_footing_over_a_void_matches_many_small_cells(ground):
    x, top, extra = np.linspace(-7, 6.9, 20), HALF_SPACE, None
    if ground is LAYERS:
        top = HALF_SPACE | {"E_z": 60}
        extra = beam_fourier.kernel_beyond_half_space(transform_of(ground), 60, 0.3, 2)
    given = study(ground, LOADS, x, **FOOTING)
    cube = solved(given)
    for name, expected in beam_cells.solve(given["model"], top, LOADS, x, 600, extra).items():
        assert_close(cube[name], expected, 1e-4)


def test_a_stiff_beam_is_a_rigid_punch():
    x = np.linspace(-4, 3.9, 9)
    cube = beam(HALF_SPACE, [force(1000, 1)], x, length=8, EI=1e14)
    y, flexibility = beam_cells.half_space({"length": 8, "width": 2}, HALF_SPACE, 500)
    shapes = np.stack([np.ones_like(y), y], axis=1)
    settlement, tilt = np.linalg.solve(shapes.T @ np.linalg.solve(flexibility, shapes), [1e3, 1e3])
    assert_close(cube.w, 1000 * (settlement + tilt * x), 1e-4)


def test_a_wide_rigid_punch_has_sadowskys_pressure():
    x = np.array([-0.5, -0.4, 0, 0.25, 0.45])
    cube = beam(HALF_SPACE, [force(1e4)], x, length=1, width=1e4, EI=1e14)
    assert_close(cube.p[1:], 1 / (np.pi * np.sqrt(0.25 - x[1:] ** 2)), 2e-4)
    assert cube.p[0] == math.inf


@pytest.mark.parametrize("averaging", [None, 0.02, 0.5])
def test_peak_pressure_under_a_wide_rigid_punch_is_the_mean_of_sadowskys(averaging):
    keys = {} if averaging is None else {"averaging": averaging}
    cube = beam(HALF_SPACE, [force(1e4)], length=1, width=1e4, EI=1e14, **keys)
    window = averaging or 0.25  # of the length in contact
    assert cube.averaging == pytest.approx(window)
    assert cube.p_peak == pytest.approx(math.acos(1 - 2 * window) / math.pi / window, rel=1e-3)


def test_a_long_beam_is_an_infinite_one():
    cube = beam(HALF_SPACE, [force(500, 1)], [-3, 0, 1, 5], length=[400, math.inf], a=1.5)
    for name in ("w", "M"):
        assert_close(cube[name][0], cube[name][1], 1e-4)


def test_gibson_soil_is_springs():
    gibson = GRADED | {"E_0": 0, "E_n": 30, "nu": 0.5, "theory": "elastic"}
    x = np.linspace(-7, 7, 14)
    cube, springs = (beam(ground, LOADS, x, **FOOTING) for ground in (gibson, SPRINGS))
    for name in ("w", "slope", "M", "Q", "p", "p_peak"):
        assert_close(cube[name], springs[name], 1e-4)


@pytest.mark.parametrize(
    "ground", [GRADED, HALF_SPACE | {"depth": 2, "embedment": "surface_load"}], ids=type_of
)
def test_reciprocity(ground):
    x = [-7, 0.5, 4]
    w = beam(ground, [force(100, x)], x, length=14, a=1).w.values
    assert_close(w, w.T, 1e-5)
