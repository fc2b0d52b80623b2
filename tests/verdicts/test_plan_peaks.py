"""Peaks under loads that cross, overlap, cancel or are many."""

import itertools

import numpy as np
import pytest
from scipy.special import kei

import soilsweep
from soilsweep.numerics import maximize_2d
from soilsweep.status import Status

SLAB = {"type": "plate", "thickness": 0.2, "E_c": 30_000, "nu_c": 0.2}
BARE = {"type": "settlement"}
SPRINGS = {"type": "winkler", "k_s": 50}
SOIL = {"type": "halfspace", "E_z": 20, "nu": 0.3}


def solve(model, ground, loads, x=0, y=0, **sections):
    study = {"model": model, "ground": ground, "loads": loads, "at": {"x": x, "y": y}}
    return soilsweep.solve(study | sections)


def rectangle(size_x, size_y, x=0, y=0, q=150):
    return {"type": "rectangle", "q": q, "size_x": size_x, "size_y": size_y, "x": x, "y": y}


def circle(radius, x=0, y=0, q=150):
    return {"type": "circle", "q": q, "radius": radius, "x": x, "y": y}


def hertz(points, places, forces):
    """Return the deflection of SLAB on SPRINGS, in mm."""
    length = (3e7 * 0.2**3 / (12 * 0.96) / 5e4) ** 0.25
    r = np.abs(points[:, None] - places) / length
    return -1e3 * (forces * kei(r)).sum(axis=1) / (2 * np.pi * 5e4 * length**2)


def test_footings_settle_most_where_they_cross():
    layer = {"type": "layered", "layers": [{"E_z": 10, "nu": 0.3, "thickness": 2}]}
    loads = [rectangle(50, 0.6), rectangle(0.6, 50, 13, 14), rectangle(2, 2, 21, 8)]
    cube = solve(BARE, layer, loads, limits={"w": 20})
    assert cube.w_peak == pytest.approx(24.77, abs=0.01)
    assert (cube.w_peak_x, cube.w_peak_y) == pytest.approx((13, 0), abs=0.01)
    assert cube.verdict == 2


@pytest.mark.parametrize(
    ("loads", "deep"),
    [
        ([rectangle(4, 4), rectangle(4, 4, 3.999, 3.999)], 2),
        ([circle(3), circle(2, 2.9997, 3.9996)], 2),
        ([circle(3), rectangle(9, 2, 1, 3.9999)], 2),
        ([rectangle(40, 0.1), rectangle(0.1, 40, 7.03), circle(9, 0.7, -5.7)], 3),
        ([rectangle(0.2, 1, 0.1), rectangle(0.4, 1, 0.4), rectangle(0.6, 1, 0.3, 1)], 1),
    ],
)
def test_springs_feel_the_thinnest_overlap_and_no_shared_edge(loads, deep):
    assert solve(BARE, SPRINGS, loads, 99, 99).w_peak == pytest.approx(deep * 150 / 50)


def test_the_deflection_peaks_beside_a_force_that_has_a_neighbour():
    places, forces = np.array([0, 1.1 + 0.9j]), np.array([1200, 700])
    loads = [
        {"type": "point", "P": P, "x": z.real, "y": z.imag}
        for P, z in zip(forces, places, strict=True)
    ]
    cube = solve(SLAB, SPRINGS, loads, 9, 9)
    line = places[1] * np.linspace(1e-6, 0.3, 3000)
    assert cube.w_peak == pytest.approx(hertz(line, places, forces).max(), rel=1e-6)


@pytest.mark.parametrize(
    "study",
    [
        {
            "model": SLAB,
            "ground": {"type": "pasternak", "k_s": 10, "G_p": 5},
            "loads": [
                {"type": "point", "P": 900, "x": -0.6, "y": 1.3},
                {"type": "point", "P": 400, "x": 3.9, "y": -3.9},
            ],
            "at": {"x": 0, "y": 0},
        },
        {
            "model": {"type": "half_plane"},
            "ground": {"type": "halfspace", "E_z": 30, "nu": 0.15, "k_E": 0.162, "G_z": 7},
            "loads": [
                {"type": "sine", "q": 58, "L": 7.9},
                {"type": "line", "P": -100, "T": -48.9, "x": -4.5},
            ],
            "at": {"x": 0, "z": 1},
        },
    ],
    ids=["plan", "half-plane"],
)
def test_a_search_that_runs_into_a_force_does_not_cost_the_answer(study):
    assert soilsweep.solve(study).status == Status.OK


def test_both_outlines_are_searched_from_where_they_cross():
    loads = [
        circle(7.5, -2, -2, q=-1.596),
        rectangle(7, 0.5, 2, 3, q=191.7),
        circle(4, 0.5, 2, q=23.28),
        rectangle(12, 2, 2.5, 2, q=4.042),
        rectangle(0.5, 3.5, -2.5, -1, q=-311.4),
    ]
    given = SLAB | {"thickness": 1.09}, SOIL | {"E_z": 100}, loads
    edge = solve(*given, -2.25, {"from": -1, "to": 0, "count": 201})
    assert solve(*given).Q_x_max == pytest.approx(edge.Q_x.max().item(), rel=1e-5)


def test_survey_coordinates_change_nothing():
    def peaks(x, y):
        cube = solve(SLAB, SOIL, [rectangle(3, 0.5, x, y), circle(0.4, x + 1, y + 0.5)], x, y)
        return [cube[name].item() for name in ("w_peak", "M_principal", "Q_resultant")]

    assert peaks(530_000, 5_180_000) == pytest.approx(peaks(0, 0), rel=1e-6)


def test_sixty_four_legs_match_hertz():
    places = np.array([2.7 * i + 1.1j * j for i, j in itertools.product(range(8), range(8))])
    legs = [{"type": "circle", "P": 70, "radius": 1e-3, "x": z.real, "y": z.imag} for z in places]
    cube = solve(SLAB, SPRINGS, legs)
    there = np.array([cube.w_peak_x.item() + 1j * cube.w_peak_y.item()])
    assert cube.w_peak == pytest.approx(hertz(there, places, 70)[0], rel=1e-5)
    assert cube.w_peak >= hertz(places, places, 70).max() * (1 - 1e-5)


@pytest.mark.parametrize(
    "study",
    [
        {"model": SLAB, "loads": [circle(1), circle(1, 2.3, 0.4)], "at": {"x": 0, "y": 0}},
        {
            "model": {"type": "half_plane"},
            "loads": [{"type": "strip", "q": 100, "width": w, "x": x} for w, x in ((3, 0), (1, 2))],
            "at": {"x": 0, "z": 0},
        },
    ],
    ids=["plan", "half-plane"],
)
def test_a_search_that_is_cut_short_counts_in_the_error(study, monkeypatch):
    monkeypatch.setattr(maximize_2d, "_ITERATIONS", 1)
    monkeypatch.setattr("soilsweep.models.spectral.solver._LEVELS", 1)
    assert soilsweep.solve(study | {"ground": SOIL}).status == Status.NOT_CONVERGED


def test_sine_loads_peak_where_they_come_into_step():
    loads = [{"type": "sine", "q": 100, "L": L} for L in (3, 7)]
    study = {"model": {"type": "half_plane"}, "ground": SOIL, "loads": loads}
    cube = soilsweep.solve(study | {"at": {"x": 0, "z": 0}})
    assert (cube.sigma_z_min, cube.sigma_z_max) == pytest.approx((-200, 200), rel=1e-6)


VLASOV = {"type": "vlasov", "E_z": 30, "nu": 0.3, "H": 8}


@pytest.mark.parametrize("ground", [SOIL, SPRINGS, VLASOV], ids=lambda ground: ground["type"])
@pytest.mark.parametrize("at", [{"r": [0, 1]}, {"x": [0, 1], "y": 0}], ids=["radius", "plan"])
@pytest.mark.parametrize("kind", [{"type": "point"}, {"type": "circle", "radius": 0.3}], ids=str)
def test_loads_that_cancel_but_for_rounding_leave_nothing(ground, at, kind):
    loads = [kind | {"P": P} for P in (100.1, 200.2, -300.3)]
    assert 100.1 + 200.2 - 300.3 != 0
    cube = soilsweep.solve({"model": SLAB, "ground": ground, "loads": loads, "at": at})
    assert cube.status == Status.OK
    for name in [name for name in cube.data_vars if name.endswith("_peak")]:
        assert abs(cube[name]) < 1e-4, name


@pytest.mark.parametrize("ground", [SOIL, VLASOV], ids=lambda ground: ground["type"])
def test_loads_that_nearly_cancel_leave_their_difference(ground):
    left = 10.0 ** -np.arange(-1, 4)
    loads = [circle(0.3, q=100), circle(0.3, q=(left - 100).tolist())]
    study = {"model": SLAB, "ground": ground, "at": {"r": 0}}
    alone = soilsweep.solve(study | {"loads": [circle(0.3, q=1)]}).w_peak.item()
    cube = soilsweep.solve(study | {"loads": loads})
    np.testing.assert_allclose(cube.w_peak, left * alone, rtol=1e-4)


def test_lines_that_cancel_but_for_rounding_are_not_singular():
    loads = [{"type": "line", "P": P} for P in (100.1, 200.2, -300.3)]
    study = {"model": {"type": "half_plane"}, "ground": SOIL, "loads": loads}
    cube = soilsweep.solve(study | {"at": {"x": 0, "z": 0}})
    assert cube.status == Status.OK
    assert abs(cube.sigma_z_peak) < 1e-3
    assert abs(cube.w_peak) < 1e-9


@pytest.mark.long
def test_along_the_radius_the_higher_of_two_close_maxima_wins():
    # As the circle widens, the least moment moves from one trough inside it to another.
    load = {"type": "circle", "q": 1, "radius": {"from": 4, "to": 12, "count": 161}}
    study = {"model": {"type": "plate", "scaled": True, "nu_c": 0.2}, "ground": {"type": "winkler"}}
    sparse, dense = (
        soilsweep.solve(study | {"loads": [load, circle(0.5, q=-0.05)], "at": {"r": r}})
        for r in (30, {"from": 0, "to": 12, "count": 1201})
    )
    for name in ("w", "M_r", "M_theta", "Q_r"):
        allowed = 1e-6 * abs(sparse[f"{name}_peak"])
        assert (dense[name].max("r") <= sparse[f"{name}_max"] + allowed).all(), name
        assert (dense[name].min("r") >= sparse[f"{name}_min"] - allowed).all(), name
