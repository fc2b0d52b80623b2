"""Rafts against statics: no peak may be below what equilibrium demands of a section."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import soilsweep
from support.rafts import HALF_SPACE, area, column, solved, study
from support.random_rafts import between

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")
MAT, UNIFORM = {"size_x": 20, "size_y": 20}, [{"type": "uniform", "q": 150}]
# In mm. A charged unit square has a capacitance of 0.36679, and the same equation.
PUNCH = 150 * 20 * (1 - 0.3**2) / 20 / (np.pi * 0.36679)


def test_a_nib_fails_by_the_moment_at_its_root():
    """1,000 kN lies 1.2 m from a root that is 1.5 m wide, with no ground under it."""
    keys = {"size_x": 10, "size_y": 8, "thickness": 2, "voids": [area(4.75, 0, 2.5, 9)]}
    keys["cutouts"] = [area(4.75, y, 2.5, 4) for y in (-2.75, 2.75)]
    nib = study([column(4.7)], at=([3.5, 4], [-0.75, 0, 0.5]), tolerance=0.02, **keys)
    cube = soilsweep.solve(nib | {"limits": {"M_hogging": 700}}).squeeze()
    assert cube.M_hogging == pytest.approx(1000 * 1.2 / 1.5, rel=5e-3)
    assert cube.utilisation > 1.14
    assert_allclose(cube.M_x.T, [[-1000 * 1.2 / 1.5, -1000 * 0.7 / 1.5]] * 3, rtol=5e-3)
    assert (cube.Q_x > 0.99 * 1000 / 1.5).all()


def test_a_narrow_strip_has_the_shear_of_a_beam():
    """A thin plate's own Q is less by 1 + ν, since its edges carry the rest."""
    keys = {"size_y": 0.4, "voids": [area(0, 0, 9, 9)]}
    keys["supports"] = [{"x": x, "y": y, "size": 0.2} for x in (-2.9, 2.9) for y in (-0.1, 0.1)]
    cube = solved([{"type": "uniform", "q": 100}], **keys)
    assert cube.Q_x_max >= 0.99 * 100 * 2.8
    assert cube.Q_x_min <= -0.99 * 100 * 2.8


def rigid_punch(count):
    """Return the mean moment on the centre line of a rigid unit square under a pressure of 1.

    Each cell has one pressure, and Boussinesq's settlement is the same at all their centres.
    """
    lines = -np.cos(np.linspace(0, np.pi, count + 1)) / 2
    centres, widths = (lines[:-1] + lines[1:]) / 2, np.diff(lines)
    x = (lines - centres[:, None])[:, None, :, None]
    y = x.transpose(1, 0, 3, 2)
    to_corners = x * np.arcsinh(y / abs(x)) + y * np.arcsinh(x / abs(y))
    influence = np.diff(np.diff(to_corners, axis=2), axis=3).reshape(count**2, -1)
    forces = np.linalg.solve(influence, np.ones(count**2)).reshape(count, -1) @ widths * widths
    return (forces @ abs(centres) / forces.sum() - 1 / 4) / 2


def test_a_rigid_mat_under_a_uniform_load_is_a_rigid_punch():
    y, weights = np.polynomial.legendre.leggauss(12)
    cube = solved(UNIFORM, HALF_SPACE, (0, 10 * y), thickness=3, E_c=3e7, **MAT)
    assert cube.w_peak == pytest.approx(PUNCH, rel=2e-3)
    moment = 150 * 20**2 * (4 * rigid_punch(24) - rigid_punch(12)) / 3  # Richardson's limit
    assert cube.M_x.values @ weights / 2 == pytest.approx(moment, rel=2e-3)


@pytest.mark.parametrize(("thickness", "tolerance"), [(1.5, 5e-3), (2, 1e-3), (3, 5e-3)])
def test_a_thick_mat_under_a_uniform_load_is_in_equilibrium(thickness, tolerance):
    """Q_x = ∂M_x/∂x + ∂M_xy/∂y, also just outside the square about a corner."""
    x = 9.65 + 0.02 * np.arange(-1, 8)
    at = x, [9.93, 9.95, 9.97]
    cube = solved(UNIFORM, HALF_SPACE, at, thickness=thickness, tolerance=tolerance, **MAT)
    residual = cube.M_x.differentiate("x") + cube.M_xy.differentiate("y") - cube.Q_x
    assert abs(residual[1:-1, 1]).max() < 0.015 * cube.Q_resultant
    assert PUNCH < cube.w_mean < 1.02 * PUNCH


def hanging_part(seed):
    """Return a raft whose end has no ground, and hangs on a neck between two notches.

    With it come the ends of some cuts through the neck, on the edge of each notch.
    """
    random = np.random.default_rng(seed)
    thickness, width = between(random, 0.4, 2), between(random, 0.3, 2)
    back = random.uniform(width - 1.6, 1.6) if random.random() < 0.7 else 2
    cutouts, edges = [], []
    for y, side in ((back, 1), (back - width, -1)):
        start, length = random.uniform(0.2, 0.8), between(random, 0.005, 1.5)
        if abs(y) == 2:  # the raft's own edge
            start, length = 0.2, 2.1
        else:
            cutouts.append(area(start + length / 2, y + 2.5 * side, length, 5))
        edges.append(np.linspace(start, start + length, 15) + 1j * y)
    keys = {"thickness": thickness, "cutouts": cutouts, "voids": [area(2, 0, 4, 9)]}
    if random.random() < 0.3:
        keys["zones"] = [area(random.uniform(2.2, 3), 0, 4, 9, thickness=0.7 * thickness)]
    far = column(2.7, random.uniform(-1.7, 1.7), random.uniform(-100, 100))
    near = column(random.uniform(0.5, 1.5), back - width / 2, random.uniform(0, 200), 0.8 * width)
    near["size_x"] = 0.3
    return study([far, near], tolerance=0.02, **keys), np.meshgrid(*edges)


@pytest.mark.parametrize(
    "seed", [21, 26, 36, 38, 42, *(pytest.param(s, marks=pytest.mark.long) for s in (0, 2, 14))]
)
def test_the_peaks_are_at_least_the_means_across_any_cut(seed):
    raft, (first, last) = hanging_part(seed)
    far, near = raft["loads"]
    first, span = first.reshape(-1, 1), (first - last).reshape(-1, 1)
    steps = (np.arange(80) - 39.5) / 80
    x, y = (near[axis] + near[f"size_{axis}"] * steps for axis in "xy")
    points = np.append(x[:, None] + 1j * y, far["x"] + 1j * far["y"])
    arms = ((points - first) / (-1j * span) * abs(span)).real
    forces = np.where(arms > 0, near["P"] / steps.size**2, 0)
    forces[:, -1] = far["P"]
    hogging, shear = ((forces * each / abs(span)).sum(axis=1) for each in (arms, 1))
    model = raft["model"]
    thickness = np.full((len(span), len(steps)), model["thickness"])
    for zone in model.get("zones", ()):
        thickness[(first - span * (steps + 0.5)).real > zone["x"] - 2] = zone["thickness"]
    stress = 6 * abs(hogging) / (thickness**2).mean(axis=1) / 1000

    cube = soilsweep.solve(raft).squeeze()
    assert cube.status == 1
    assert cube.M_hogging >= hogging.max() - 0.02 * cube.M_principal
    assert cube.M_sagging >= -hogging.min() - 0.02 * cube.M_principal
    assert cube.stress >= 0.98 * stress.max()
    assert cube.Q_resultant >= 0.97 * abs(shear).max()
