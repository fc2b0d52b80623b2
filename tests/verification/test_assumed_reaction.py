"""The beam with an assumed reaction against the paper's formulas, statics and quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_simpson, simpson

import soilsweep
from soilsweep.status import Status

L, WIDTH, EI = 8, 1.5, 2e5
l = L / 2
FRACTIONS = np.array([0, 0.35, 1])
K = FRACTIONS[:, None]
LINE = {"type": "line", "q": 120}
CENTRAL = {"type": "point", "P": 600}
AT_END = {"type": "point", "P": 600, "x": -l}


def solve(loads, x, ground=None, **model):
    keys = {"length": L, "EI": EI, "width": WIDTH, "k": FRACTIONS.tolist()} | model
    return soilsweep.solve(
        {
            "model": {"type": "assumed_reaction", **keys},
            "ground": {"type": "active_layer", "E_0": 20, **(ground or {"H_s": 0})},
            "loads": loads,
            "at": {"x": np.asarray(x, float).tolist()},
        }
    )


def test_uniform_load_gives_formulas_7_and_8():
    s = np.linspace(0, l, 9)
    cube = solve([LINE], s - l)
    assert_allclose(
        cube.w[:, -1], 1e3 * 7 / 120 * 120 * l**4 * (1 - FRACTIONS) / EI, rtol=0, atol=1e-11
    )
    assert_allclose(cube.M, 120 * s**2 / (6 * l) * (1 - K) * (3 * l - 2 * s), rtol=0, atol=1e-9)
    assert_allclose(cube.Q, 120 * s / l * (1 - K) * (l - s), rtol=0, atol=1e-9)
    assert_allclose(cube.p * WIDTH, 120 * (K + 2 * (1 - K) * (1 - s / l)), rtol=0, atol=1e-9)


def test_central_force_gives_formulas_9_and_10():
    s = np.linspace(0, l, 9)
    cube = solve([CENTRAL], l - s)
    shape = 10 * (K + 1) * l**4 + 2 * (K - 1) * s**4 - 5 * l * K * s**3
    assert_allclose(cube.w, 1e3 * 600 * s * shape / (240 * EI * l**2), rtol=0, atol=1e-11)
    assert_allclose(
        cube.M, 600 * s**2 / (12 * l**2) * (2 * s + 3 * l * K - 2 * K * s), rtol=0, atol=1e-9
    )
    assert_allclose(cube.Q, -600 * s / (2 * l**2) * (s + l * K - K * s), rtol=0, atol=1e-9)
    assert not cube.hold_down.values.any()


@pytest.mark.parametrize("side", [-1, 1])
def test_end_force_gives_formulas_11_to_13(side):
    s = np.linspace(0, L, 9)
    cube = solve([{**AT_END, "x": side * l}], side * (l - s))
    shape = (3 * K + 14) * L**2 + (3 * K - 6) * s**2 + (12 + 4 * K) * L * s
    assert_allclose(
        cube.w, 1e3 * 600 * (L - s) ** 3 * shape / (240 * EI * L**2), rtol=0, atol=1e-10
    )
    assert_allclose(
        cube.M, -600 * s * (L - s) / (4 * L**2) * (4 * L - 2 * s + K * s), rtol=0, atol=1e-9
    )
    assert_allclose(
        cube.p * WIDTH, 600 / L * (K + 3 * (1 - K / 2) * (1 - s / L)), rtol=0, atol=1e-9
    )
    assert_allclose(side * cube.Q[:, 0], 600)
    assert_allclose(-side * cube.Q[:, -1], cube.hold_down)


@pytest.mark.parametrize(("loads", "force"), [([LINE, CENTRAL, CENTRAL], 2160), ([AT_END], 600)])
def test_equilibrium_and_integrals(loads, force):
    x = np.linspace(-l, l, 401)
    cube = solve(loads, x)
    assert_allclose(WIDTH * simpson(cube.p, x=x), force + cube.hold_down, rtol=1e-12)
    turn = cumulative_simpson(-cube.M / EI, x=x, initial=0)
    assert_allclose(cube.slope - cube.slope[:, 0], turn, rtol=0, atol=1e-10)
    drop = 1e3 * cumulative_simpson(cube.slope, x=x, initial=0)
    assert_allclose(cube.w - cube.w[:, 0], drop, atol=1e-6)
    tilt = 1e-3 * (cube.w[:, -1] - cube.w[:, 0]) / L
    assert_allclose(cube.distortion, abs(cube.slope - tilt).max("x"), rtol=1e-6)


@pytest.mark.parametrize("loads", [[AT_END], [LINE, {**CENTRAL, "P": -250}]])
def test_peaks_between_stations_are_found(loads):
    coarse, fine = solve(loads, [1]), solve(loads, [*np.linspace(-l, l, 4001), -1e-9])
    for name in ("w", "slope", "M", "Q", "p"):
        found = [coarse[f"{name}_min"], coarse[f"{name}_max"]]
        scale = abs(fine[name]).max().item()
        assert_allclose(found, [fine[name].min("x"), fine[name].max("x")], atol=1e-6 * scale)
    assert_allclose(abs(coarse.M_peak_x), abs(abs(fine.M).idxmax("x")), atol=2e-3)


def test_the_active_layer_adds_its_stiffness():
    bare = solve([CENTRAL], [0])
    for ground, H_s in (({"phi": 45}, l / 2), ({"H_s": 3}, 3)):
        cube = solve([CENTRAL], [0], {**ground, "correction": 0.8})
        total = EI + 0.8 * 20e3 * WIDTH * H_s**3 / 12
        assert_allclose(cube.EI_total, total)
        assert_allclose(cube.w, bare.w * EI / total)


def test_a_sweep_of_length_may_pass_over_stations_and_the_force():
    cube = solve([AT_END], [0, 4.5], length=[6, 8, 10], k=0)
    assert cube.status.values.tolist() == [
        Status.IMPOSSIBLE_GEOMETRY,
        Status.OK,
        Status.NO_SOLUTION,
    ]
    assert np.isnan(cube.w.sel(length=8)).values.tolist() == [False, True]


@pytest.mark.parametrize(
    ("loads", "x", "ground", "message"),
    [
        ([{**CENTRAL, "x": 1}], 0, None, "neither mid-length"),
        ([{**CENTRAL, "x": 5}], 0, None, "neither mid-length"),
        ([AT_END, LINE], 0, None, "only load"),
        ([LINE], 4.1, None, "off the beam"),
        ([LINE], 0, {"phi": 30, "H_s": 1}, "not both"),
        ([LINE], 0, {"correction": 1}, "give the angle"),
    ],
)
def test_mistakes_are_refused(loads, x, ground, message):
    with pytest.raises(soilsweep.UserError, match=message):
        solve(loads, [x], ground)
