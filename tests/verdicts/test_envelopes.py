"""`worst` counts both sides of a jump at a station."""

import shutil

import numpy as np
import pytest

import soilsweep
from oracles.beam_studies import HALF_SPACE, PASTERNAK, SPRINGS, VLASOV, beam, force, moment, study
from support.studies import ROOT, hetenyi, raft, springs


def bounds(cube, name, **keys):
    greatest, least = soilsweep.worst(cube, name, **keys)["value"]
    return least, greatest


def test_two_axles_give_the_same_shear_both_ways():
    axles = [
        {"type": "point", "name": name, "P": 300, "x": {"from": x, "to": x + 28, "step": 0.5}}
        for name, x in (("a", -15), ("b", -13))
    ]
    model = {"type": "beam", "length": 30, "width": 1, "height": 0.7, "E_c": 30_000}
    given = {"model": model, "ground": {"type": "winkler", "k_s": 40}, "loads": axles}
    cube = soilsweep.solve(given | {"together": {"position": ["a_x", "b_x"]}, "at": {"x": 0}})
    for keys in ({"by": "x"}, {"at": {"x": 0}}):
        assert bounds(cube, "Q", **keys) == pytest.approx((-211.5, 211.5), abs=0.05)


@pytest.mark.parametrize(
    "ground",
    [
        SPRINGS,
        PASTERNAK,
        VLASOV,
        HALF_SPACE,
        HALF_SPACE | {"depth": 2, "embedment": "surface_load"},
    ],
    ids=["springs", "pasternak", "vlasov", "halfspace", "surface_load"],
)
@pytest.mark.parametrize("name", ["M", "Q"])
def test_each_side_is_the_value_just_beside_the_station(ground, name):
    places = np.array([-3, -1, 1, 2])
    x = (places[:, None] + [-1e-9, 0, 1e-9]).ravel()
    loads = [force(500, -3), moment(200, 2), force(100, 1)]
    cube = beam(ground, loads, x, length=10, a=1)
    beside = cube[name].values.reshape(4, 3)
    table = soilsweep.worst(cube, name, by="x")
    greatest, least = table[np.isin(table["x [m]"], places)]["value"].to_numpy().reshape(2, 4)
    allowed = 1e-4 * np.abs(beside).max()
    np.testing.assert_allclose(greatest, beside.max(axis=1), atol=allowed)
    np.testing.assert_allclose(least, beside.min(axis=1), atol=allowed)


def test_nothing_lies_beyond_the_end_of_a_beam():
    cube = beam(SPRINGS, [force(100, -4), force(70, 4)], [-4, 4], length=8)
    table = soilsweep.worst(cube, "Q", by="x")
    assert table["value"].tolist() == pytest.approx([-100, 70, -100, 70])


def test_swept_choices_limits_and_subsets():
    given = springs(k_s=[10, 20], P=[100, 300]) | {"at": {"x": [0, 1]}, "limits": {"w": [5, 9]}}
    given["model"] |= {"tension": [True, False], "length": 60}
    cube = soilsweep.solve(given)
    assert bounds(cube, "Q", at={"x": 0}, limits={"w": 7}) == pytest.approx((-150, 150))
    assert bounds(cube.sel(column_P=100, x=0), "Q") == pytest.approx((-50, 50))
    with pytest.warns(UserWarning, match="one side"):
        soilsweep.worst(cube.sel(column_P=100, drop=True), "Q", by="x")


@pytest.mark.parametrize("x", [-3, 3])
def test_risk_takes_the_larger_side(x):
    soil = SPRINGS | {"k_s": {"lognormal": {"mean": 30, "cov": 0.3}}}
    given = study(soil, [force(1000, x)], [x], length=8) | {"sample": {"count": 32}}
    cube = soilsweep.solve(given)
    row = soilsweep.risk(cube, "Q", at={"x": x}, percentiles=[0, 100]).filter(like="Q_p").abs()
    assert row.max(axis=None) == pytest.approx(abs(cube.Q_peak).max().item())


def test_a_cube_of_format_1(tmp_path):
    shutil.unpack_archive(ROOT / "tests/data/format-1-jumps.zip", tmp_path)
    with pytest.warns(UserWarning, match="its peak pressure may be too low"):
        table = soilsweep.worst(tmp_path, "Q", "M", at={"x": 0, "G_p": 0})
    M = hetenyi()[1]
    assert table["value"].tolist() == pytest.approx(
        [50 - 40 * 25 / M / 2, -50 - 40 * 25 / M / 2, M + 20, M - 20]
    )


def test_springs_settle_fully_just_inside_a_loads_edge():
    given = {"model": {"type": "settlement"}, "ground": SPRINGS, "at": {"x": 1, "y": [0, 1]}}
    pad = {"type": "rectangle", "q": 100, "size_x": 2, "size_y": 2}
    table = soilsweep.worst(soilsweep.solve(given | {"loads": [pad]}), "w", by="y")
    assert table["value"].tolist() == pytest.approx([5, 5, 0, 0], abs=1e-9)


def test_the_edge_of_a_strip_and_a_force_on_a_plate():
    strip = {"model": {"type": "half_plane"}, "ground": HALF_SPACE, "at": {"x": 1, "z": 0}}
    cube = soilsweep.solve(strip | {"loads": [{"type": "strip", "q": 100, "width": 2}]})
    assert bounds(cube, "sigma_z", at={"x": 1}) == pytest.approx((0, 100), abs=1e-9)
    cube = soilsweep.solve(raft() | {"loads": [force(1)], "at": {"x": 0, "y": 0}})
    assert bounds(cube, "Q_x", at={"x": 0}) == (-np.inf, np.inf)
