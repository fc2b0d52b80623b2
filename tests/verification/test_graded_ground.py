from pathlib import Path

import numpy as np
import pytest

import soilsweep
from oracles import graded as oracle
from oracles import layers
from soilsweep.errors import UserError
from soilsweep.status import Status

STUDIES = Path(__file__).parents[2] / "config" / "studies"
LAW = {"E_0": 10, "E_n": 2, "nu": 0.3}
EVERY_SCALE = [1e-30, 1e-6, 0.03, 0.3, 1.1, 7, 1e4, 1e30]
PROFILES = {
    "kinks": [[0, 10], [2, 30], [5, 20], [9, 80]],
    "jump": [[1, 40], [3, 10], [3, 200], [8, 250]],
    "rock": [[4, 5], [4, 1e5]],
    "crust": [[0, 5000], [2, 5000], [2, 1], [4, 0.5]],
}

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")


def solve(ground, at, load=None):
    study = {
        "model": {"type": "settlement"},
        "ground": {"type": "graded", "theory": "snitko"} | ground,
        "at": at,
    }
    return soilsweep.solve(study | ({"loads": [load]} if load else {}))


def transform(ground, wavenumbers=EVERY_SCALE):
    return solve(ground, {"wavenumber": list(wavenumbers)})


def kernel(ground, r=EVERY_SCALE):
    return solve(ground, {"r": list(r)}, {"type": "point", "P": 1})


def assert_within_estimate(cube, expected):
    assert np.abs(cube.c / expected - 1).max() < cube.error < 2e-5


@pytest.mark.parametrize("n", [0, 0.01, 0.5, 0.99, 1, 2, 3, 4.7])
def test_snitko_and_its_approximation_match_the_printed_integrals(n):
    e, law = oracle.power_law_e(10, 2, n), LAW | {"n": n}
    expected = [oracle.snitko_kernel(e, 0.3, r) for r in EVERY_SCALE]
    np.testing.assert_allclose(kernel(law).w, expected, rtol=1e-11)
    expected = [oracle.snitko_transform(e, 0.3, s) for s in EVERY_SCALE]
    np.testing.assert_allclose(transform(law).c, expected, rtol=2e-9)
    law, r = law | {"theory": "approximate"}, np.array(EVERY_SCALE)
    expected = 0.91 / (np.pi * (10 * r + (n + 1) * 2 * r ** (n + 1)))
    np.testing.assert_allclose(kernel(law).w, expected, rtol=1e-11)
    expected = [oracle.approximate_transform(10, 2, n, 0.3, s) for s in EVERY_SCALE]
    np.testing.assert_allclose(transform(law).c, expected, rtol=2e-9)


@pytest.mark.parametrize("n", [1, 2])
def test_the_kernel_matches_the_closed_forms_where_they_cancel(n):
    r = [1e-8, 1, 1e3, 1e12]
    expected = [oracle.closed_kernel(10, 2, n, 0.3, each) for each in r]
    np.testing.assert_allclose(kernel(LAW | {"n": n}, [0, *r]).w, [np.inf, *expected], rtol=1e-11)


@pytest.mark.parametrize("rows", PROFILES.values(), ids=PROFILES)
def test_snitko_on_a_profile_matches_the_printed_integrals(rows):
    depth, E = zip(*rows, strict=True)
    e, ground = oracle.profile_e(depth, E), {"profile": rows, "nu": 0.3}
    expected = [oracle.snitko_kernel(e, 0.3, r, depth) for r in EVERY_SCALE]
    np.testing.assert_allclose(kernel(ground).w, expected, rtol=1e-11)
    wavenumbers = [1e-30, 1e-6, 0.3, 7, 100, 1e30]
    expected = [oracle.snitko_transform(e, 0.3, s, depth) for s in wavenumbers]
    np.testing.assert_allclose(transform(ground, wavenumbers).c, expected, rtol=2e-9)


@pytest.mark.parametrize(("n", "nu"), [(0.1, 0.3), (0.9, 0.5), (1, -0.5), (2, 0.5), (3, 0.3)])
def test_elastic_power_law_matches_an_ode(n, nu):
    wavenumbers = [1e-30, 1e-4, 0.1, 1, 30]
    expected = [oracle.elastic_transform(lambda z: 10 + 2 * z**n, nu, s) for s in wavenumbers]
    cube = transform(LAW | {"n": n, "nu": nu, "theory": "elastic"}, wavenumbers)
    assert_within_estimate(cube, expected)


@pytest.mark.parametrize("rows", PROFILES.values(), ids=PROFILES)
def test_elastic_profile_matches_an_ode(rows):
    (depth, E), wavenumbers = zip(*rows, strict=True), [1e-3, 0.3, 3, 1e4]
    expected = [
        oracle.elastic_transform(lambda z: np.interp(z, depth, E), 0.5, s, depth)
        for s in wavenumbers
    ]
    cube = transform({"profile": rows, "nu": 0.5, "theory": "elastic"}, wavenumbers)
    assert_within_estimate(cube, expected)


def test_an_elastic_profile_of_steps_is_layered_ground():
    log = [{"thickness": 4, "E_z": 5, "nu": 0.3}, {"E_z": 1e5, "nu": 0.3}]
    cube = transform({"profile": PROFILES["rock"], "nu": 0.3, "theory": "elastic"})
    assert_within_estimate(cube, [layers.transform(log, s) for s in EVERY_SCALE])


@pytest.mark.parametrize(
    "modulus", [{"E_0": 0, "E_n": 3, "n": 1}, {"profile": [[0, 0], [1e6, 3e6]]}]
)
def test_gibson_soil_is_a_winkler_base(modulus):
    ground = modulus | {"nu": 0.5, "theory": "elastic"}
    cube = solve(ground, {"r": [0, 1, 3]}, {"type": "circle", "q": 10, "radius": 2})
    np.testing.assert_allclose(cube.w, [5, 5, 0], rtol=0, atol=5e-5)


def test_booker_kernel():
    cube = kernel({"E_0": 0, "E_n": 1, "n": 0.5, "nu": 0.3, "theory": "elastic"}, [0, 1, 4])
    np.testing.assert_allclose(cube.w, [np.inf, 0.179446653, 0.179446653 / 8], rtol=1e-8)


@pytest.mark.parametrize("nu", [0.2, 0.5])
def test_elasticity_tends_to_booker_as_the_surface_modulus_vanishes(nu):
    ground = {"E_n": 2, "nu": nu, "theory": "elastic"}
    c = transform(ground | {"E_0": [0, 1e-15], "n": 0.5}, [0.01, 1, 100]).c
    np.testing.assert_allclose(c.sel(E_0=1e-15), c.sel(E_0=0), rtol=1e-5)
    w = kernel(ground | {"E_0": [0, 1e-6], "n": 2}, [1, 2]).w
    np.testing.assert_allclose(w.sel(E_0=1e-6), w.sel(E_0=0), rtol=1e-4)


def test_an_elastic_kernel_is_the_same_beside_a_case_that_has_no_transform():
    ground, r = LAW | {"n": 1, "theory": "elastic"}, [0, 0.1, 3, 20]
    beside = kernel(ground | {"E_0": [0, 10]}, r)
    assert (beside.status == Status.OK).all()
    np.testing.assert_allclose(beside.w.sel(E_0=10), kernel(ground, r).w, rtol=1e-5)


@pytest.mark.parametrize("n", [0, 0.5, 2])
def test_klein_is_n_plus_one_times_snitko(n):
    ground = {"E_0": 0, "E_n": 2, "n": n, "nu": 0.3, "theory": ["klein", "snitko", "approximate"]}
    klein, r = kernel(ground).w, np.array(EVERY_SCALE)
    expected = np.outer([1, 1 / (n + 1), 1 / (n + 1)], 0.91 / (np.pi * 2 * r ** (n + 1)))
    np.testing.assert_allclose(klein, expected, rtol=1e-11)


def test_klein_transform():
    e = oracle.power_law_e(0, 2, 0.5)
    expected = [1.5 * oracle.snitko_transform(e, 0.3, s) for s in EVERY_SCALE]
    found = transform({"E_n": 2, "n": 0.5, "nu": 0.3, "theory": "klein"}).c
    np.testing.assert_allclose(found, expected, rtol=1e-11)


@pytest.mark.parametrize("theory", ["snitko", "elastic"])
@pytest.mark.parametrize(
    "modulus",
    [
        {"E_0": 12, "E_n": 0, "n": 2},
        {"E_0": 15, "E_n": -3, "n": 0},
        {"E_0": 0, "E_H": 12, "H": 5, "n": 0},
        {"profile": [[0, 12]]},
    ],
)
def test_uniform_soil_is_a_half_space(modulus, theory):
    c = transform(modulus | {"nu": 0.3, "theory": theory}).c
    np.testing.assert_allclose(c * EVERY_SCALE, 2 * 0.91 / 12, rtol=1e-10)


def test_the_modulus_at_a_depth_sets_the_gain():
    found = kernel({"E_0": 10, "E_H": 42, "H": 4, "n": 2, "nu": 0.3}).w
    np.testing.assert_allclose(found, kernel(LAW | {"n": 2}).w, rtol=1e-13)


@pytest.mark.parametrize("theory", ["snitko", "approximate", "elastic"])
def test_a_value_ignores_its_neighbours(theory):
    ground = LAW | {"n": 1.3, "theory": theory}
    others = {"E_0": [0, 1e-3, 10], "n": [0, 0.4, 1.3, 3.5], "nu": [0, 0.3, 0.5]}
    among = transform(ground | others, [1e-7, 0.3, 1e30]).c.sel(E_0=10, n=1.3, nu=0.3)
    np.testing.assert_allclose(among[1], transform(ground, [0.3]).c, rtol=1e-12)


@pytest.mark.parametrize("theory", ["snitko", "elastic"])
@pytest.mark.parametrize("n", [0.5, 1, 3])
def test_the_transform_is_smooth(theory, n):
    c = transform(LAW | {"n": n, "theory": theory}, np.geomspace(1e-9, 1e9, 1000)).c
    assert np.abs(np.diff(np.log(c), 20)).max() / 2**20 < 1e-9


def test_only_a_growing_modulus_bears_an_infinite_load():
    study = {
        "model": {"type": "beam", "EI": 3e5, "width": 1},
        "ground": {"type": "graded", "theory": "snitko"} | LAW | {"E_n": [0, 2], "n": [0, 1]},
        "loads": [{"type": "line", "q": 10}],
        "at": {"x": [0]},
    }
    unbounded = soilsweep.solve(study).status == Status.UNBOUNDED_SETTLEMENT
    assert unbounded.values.tolist() == [[True, True], [True, False]]


def test_cases_without_an_answer_say_why():
    ground = {"E_0": [0, 10], "E_n": [-1, 0, 2], "n": [0.5, 1], "nu": 0.3}
    ground |= {"theory": ["snitko", "klein", "elastic"]}
    status = solve(ground, {"r": [0]}, {"type": "circle", "P": 1, "radius": 1}).status
    assert (status.sel(E_n=-1) == Status.INADMISSIBLE_MATERIAL).all()
    assert (status.sel(E_0=0, E_n=0) == Status.INADMISSIBLE_MATERIAL).all()
    assert (status.sel(E_0=0, E_n=2, n=0.5) == Status.OK).all()
    assert (status.sel(E_0=0, E_n=2, n=1) == Status.UNBOUNDED_SETTLEMENT).all()
    assert (status.sel(E_0=10, E_n=2, theory="klein") == Status.NO_SOLUTION).all()
    assert (status.sel(E_0=10, E_n=[0, 2], theory=["snitko", "elastic"]) == Status.OK).all()


@pytest.mark.parametrize(
    ("ground", "message"),
    [
        ({"E_n": 2, "n": 1}, "missing E_0"),
        ({"E_0": 1, "E_H": 2, "n": 1}, "missing H"),
        ({"E_0": 1, "E_n": 2, "H": 2, "n": 1}, "not both"),
        ({"E_0": 1, "E_n": 2, "n": 1, "theory": "klein"}, "only for E_0 = 0"),
        ({"profile": [[0, 1]], "n": 1}, "leave out n"),
        ({"profile": [[0, 1]], "theory": "approximate"}, "needs a power law"),
        ({"profile": [[2, 1], [1, 2]]}, "never decrease.*row 2"),
        ({"profile": [[1, 1], [1, 2], [1, 3]]}, "not three"),
        ({"profile": [[0, 1], [1, 0]]}, "zero only at the surface"),
        ({"profile": [[0, 0]]}, "positive below the surface"),
    ],
)
def test_mistakes_are_named(ground, message):
    with pytest.raises(UserError, match=message):
        transform(ground | {"nu": 0.3})


@pytest.mark.parametrize(("n", "E_n", "worst"), [(0.5, 7, 0.046), (1, 8, 0.137), (2, 10, 0.360)])
def test_the_worst_error_of_formula_20(n, E_n, worst):
    w = soilsweep.solve(STUDIES / "graded_kernel.yaml").w.sel(n=n, E_n=E_n)
    error = w.sel(theory="approximate") / w.sel(theory="snitko") - 1
    assert np.abs(error).max() == pytest.approx(worst, abs=5e-4)


def test_how_far_snitko_is_from_elasticity_under_a_tank():
    w = soilsweep.solve(STUDIES / "graded_elastic.yaml").w.sel(r=0, E_n=2, n=[0.5, 1, 2])
    ratio = (w.sel(theory="snitko") / w.sel(theory="elastic")).transpose("nu", "n")
    np.testing.assert_allclose(ratio, [[1.01, 1.03, 1.08], [1.07, 1.18, 1.51]], atol=0.005)
