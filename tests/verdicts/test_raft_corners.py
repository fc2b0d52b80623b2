"""The means about a raft's corners and edges must not hide a peak that is really there."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.rafts import HALF_SPACE, area, column, solved

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")
MAT = {"size_x": 8, "size_y": 8, "thickness": 1}
COLUMN = [column(P=3000, size=0.4)]
ACROSS = [-0.6, -0.2, 0, 0.1, 0.45], 0


@pytest.mark.parametrize("zone", [area(0, 0, 0.6, 0.6), area(2, 2, 4, 4)])
def test_a_zone_that_is_hardly_thicker_changes_nothing(zone):
    plain = solved(COLUMN, at=ACROSS, **MAT)
    zoned = solved(COLUMN, at=ACROSS, zones=[zone | {"thickness": 1.001}], **MAT)
    for name in ("M_x", "M_principal", "Q_x", "Q_resultant"):
        allowed = 0.01 * plain["M_principal" if name[0] == "M" else "Q_resultant"].item()
        assert_allclose(zoned[name], plain[name], rtol=0, atol=allowed, err_msg=name)


@pytest.mark.parametrize(
    "keys",
    [
        {"zones": [area(0, 0, 0.6, 0.6, thickness=1.5)]},
        {"cutouts": [area(-0.3, 0, 0.1, 0.1), area(0.3, 0, 0.1, 0.1)]},
    ],
)
def test_the_shear_around_a_column_still_carries_it(keys):
    cube = solved(COLUMN, **MAT, **keys, tolerance=0.02)
    assert cube.Q_resultant > (3000 - 0.16 * cube.p_peak) / 1.6
    assert cube.M_principal > 0.99 * solved(COLUMN, **MAT).M_principal


def test_the_shear_at_a_corner_column_depends_on_the_rigidity_alone():
    loads = [column(2.8, 1.8, size=0.4)]
    thick = solved(loads, thickness=1.2)
    thin = solved(loads, thickness=0.3, E_c=64 * 30_000)
    assert thick.Q_resultant == pytest.approx(thin.Q_resultant.item(), rel=0.03)


def test_the_peaks_at_an_inner_corner_are_finite_and_bound_the_stations():
    """An L, bent across its inner corner by a load on each arm."""
    loads, near = [column(-2, 1.5), column(2.5, -1)], np.linspace(-0.6, 0.6, 25)
    keys = {"cutouts": [area(2, 1.5, 4, 3)], "at": (near, near)}
    cube, finer = (solved(loads, **keys, tolerance=each) for each in (0.02, 2e-3))
    assert cube.M_principal == pytest.approx(finer.M_principal.item(), rel=0.02)
    assert cube.Q_resultant == pytest.approx(finer.Q_resultant.item(), rel=0.03)
    assert abs(cube.M_xy).max() <= abs(cube.M_xy_peak) <= cube.M_principal


def test_a_tiny_void_does_not_lower_the_peak_pressure():
    wheel = [{"type": "circle", "radius": 0.1, "P": 100}]
    cube = solved(wheel, HALF_SPACE, thickness=0.15, voids=[area(0, 0, [0, 1e-6], 1e-3)])
    assert 0.99 < cube.p_max[1] / cube.p_max[0] < 1.1


def test_a_cutout_is_no_part_of_the_least_pressure():
    loads = [{"type": "uniform", "q": 100}]
    cut = solved(loads, HALF_SPACE, cutouts=[area(3, 0, 4, 9)])
    plain = solved(loads, HALF_SPACE, x=-1, size_x=4)
    assert cut.p_min == pytest.approx(plain.p_min.item(), rel=0.01)
    assert cut.p_max == pytest.approx(plain.p_max.item(), rel=0.01)


def test_the_pressure_is_smooth_in_line_with_the_edge_of_a_void():
    layers = [{"thickness": 0.12, "E_z": 850, "nu": 0.25}, {"thickness": 6, "E_z": 14, "nu": 0.25}]
    wheel = [{"type": "circle", "x": 1.5, "y": 1.9, "radius": 0.07, "P": 25}]
    at = 1.5, 1 + np.array([-0.03, -2e-3, -5e-4, 0, 5e-4, 2e-3, 0.03])
    keys = {"thickness": 0.2, "voids": [area(-2, 0, 1, 2)], "tolerance": 0.02}
    cube = solved(wheel, {"type": "layered", "layers": layers}, at, **keys)
    assert np.ptp(cube.p.values) < 0.03 * cube.p_peak
