"""The raft against closed forms, statics, another method, and the models that are its limits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import soilsweep
from oracles.plane import panels
from oracles.raft import RitzPlate
from support.rafts import HALF_SPACE, RIGID, SLAB, SPRINGS, D, area, column, solved

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")
UNIFORM = {"type": "uniform", "q": 100}
LAYERS = {
    "type": "layered",
    "layers": [{"thickness": 1, "E_z": 60, "nu": 0.3}, {"thickness": 5, "E_z": 12, "nu": 0.4}],
}


def assert_near(found, expected, fraction):
    assert_allclose(found, expected, rtol=0, atol=fraction * np.abs(np.asarray(expected)).max())


def test_a_rigid_square_on_a_half_space():
    """The settlement follows from the square's capacitance (Read, 1997)."""
    cube = solved([column(M_toward_y=500)], HALF_SPACE, size_x=4, **RIGID, tolerance=1e-3)
    assert cube.w_mean == pytest.approx(0.86783 * 1000 * 0.91 / (20 * 4), rel=1e-4)
    assert cube.tilt == pytest.approx(3.845 * 500 * 0.91 / (20e3 * 4**3), rel=1e-3)
    assert cube.k_mean == pytest.approx(20 / (0.86783 * 0.91 * 4), rel=1e-4)
    assert cube.differential < 1e-3 * cube.w_mean
    assert cube.distortion < 1e-2 * cube.tilt


def test_a_rigid_pad_on_one_corner_of_its_springs():
    """The pressure is a tetrahedron, whose sides are four times the resultant's distances."""
    e_x, e_y = 1.8, 1.3
    load = column(size=1, M_toward_x=1000 * e_x, M_toward_y=-1000 * e_y)
    cube = solved([load], tension=False, **RIGID)
    ratio = 3 / (8 * (0.5 - e_x / 6) * (0.5 - e_y / 4))
    assert cube.p_peak == pytest.approx(ratio * 1000 / 24, rel=5e-3)
    assert (cube.p_peak_x, cube.p_peak_y) == (3, -2)
    assert cube.contact_area == pytest.approx(8 * (3 - e_x) * (2 - e_y), rel=5e-3)


def test_a_rigid_pad_whose_springs_lift_and_yield():
    """A pressure of p_yield over the length a, falling to zero over a further b."""
    a, b, p_yield = 1.0, 3.0, 100
    force = 4 * p_yield * (a + b / 2)
    from_edge = (a**2 / 2 + b / 2 * (a + b / 3)) / (a + b / 2)
    load = column(P=force, size=1, M_toward_x=force * (3 - from_edge))
    cube = solved([load], tension=False, p_yield=p_yield, **RIGID)
    assert cube.p_peak == p_yield
    assert cube.tilt == pytest.approx(p_yield / 20e3 / b, rel=5e-3)
    assert cube.contact_area == pytest.approx(4 * (a + b), rel=5e-3)


def test_westergaards_wheel_at_an_edge():
    """As worked in Huang, Pavement Analysis and Design."""
    wheel = {"type": "circle", "y": "114 in", "radius": "6 in", "P": "10000 lbf"}
    slab = {"size_x": "480 in", "size_y": "240 in", "thickness": "10 in", "E_c": "4e6 psi"}
    cube = solved([wheel], SPRINGS | {"k_s": "100 lbf/in^3"}, nu_c=0.15, **slab)
    assert 6 * cube.M_x_max / 0.254**2 / 6.894757 == pytest.approx(279.4, rel=2e-3)
    assert cube.w_max / 25.4 == pytest.approx(0.0207, rel=5e-3)


@pytest.mark.parametrize("ground", [SPRINGS, LAYERS, SPRINGS | {"type": "pasternak", "G_p": 15}])
def test_a_large_raft_is_a_plate(ground):
    loads = [column(-1, 0), {"type": "circle", "x": 1.5, "y": 1, "radius": 0.2, "P": 600}]
    at = [-1.25, -1, 0, 1.5, 1.7, 4], [0, 1]
    raft = solved(loads, ground, at, size_x=40, size_y=40)
    model = {"type": "plate"} | {key: SLAB[key] for key in ("thickness", "E_c", "nu_c")}
    stations = dict(zip("xy", at, strict=True))
    plate = soilsweep.solve({"model": model, "ground": ground, "loads": loads, "at": stations})
    for name in ("w", "M_x", "M_y", "M_xy", "Q_x", "Q_y", "p"):
        peak = abs(plate["M_x_peak" if name == "M_xy" else f"{name}_peak"].item())
        allowed = peak * (0.02 if name[0] in "Qp" else 2e-3)
        assert_allclose(raft[name], plate[name], rtol=0, atol=allowed, err_msg=name)
        assert abs(raft[f"{name}_max"] - plate[f"{name}_max"]) < allowed, name
    for name, rel in (("M_principal", 2e-3), ("Q_resultant", 0.02), ("l", 1e-9)):
        assert raft[name] == pytest.approx(plate[name].item(), rel=rel)


@pytest.mark.parametrize("thickness", [0.02, 0.002])
def test_a_thin_raft_is_bare_ground(thickness):
    at = [0, 1.5, 2.5], [0, 1.5]
    raft = solved([UNIFORM], HALF_SPACE, at, thickness=thickness)
    load = {"type": "rectangle", "size_x": 6, "size_y": 4, "q": 100}
    study = {"model": {"type": "settlement"}, "ground": HALF_SPACE, "loads": [load]}
    bare = soilsweep.solve(study | {"at": dict(zip("xy", at, strict=True))})
    assert_near(raft.w, bare.w, thickness / 4)


@pytest.mark.parametrize("tension", [True, False])
def test_a_narrow_raft_on_springs_is_a_beam(tension):
    """With ν = 0 and loads across the whole width, exactly."""
    x = [-6, -2, 1, 2.9, 6]
    load = {"type": "rectangle", "x": 3, "size_x": 0.4, "size_y": 0.8, "P": 400}
    slab = {"size_x": 12, "size_y": 0.8, "nu_c": 0, "voids": [area(1, 0, 2, 5)]}
    raft = solved([load], SPRINGS, (x, 0), tension=tension, unit_weight=25, **slab)
    model = {"type": "beam", "length": 12, "width": 0.8, "height": 0.4, "E_c": 30_000, "weight": 8}
    model |= {"voids": [{"x": 1, "a": 1}], "tension": tension}
    line = {"type": "line", "q": 1000, "start": 2.8, "end": 3.2}
    beam = soilsweep.solve({"model": model, "ground": SPRINGS, "loads": [line], "at": {"x": x}})
    assert_near(raft.w, beam.w, 2e-3)
    assert_near(0.8 * raft.M_x, beam.M, 2e-3)
    assert_near(0.8 * raft.Q_x, beam.Q, 1e-2)
    assert raft.p_peak == pytest.approx(beam.p_peak.item(), rel=2e-3)


@pytest.mark.parametrize("voids", [[], [(0.5, 2, -1, 0.5)]])
def test_a_cut_shear_layer_against_polynomials(voids):
    x, y = [-3, -1, 2.5], [-2, 0, 1.5]
    load = {"type": "rectangle", "q": 100} | area(-1, 0.5, 3, 2)
    ground = SPRINGS | {"type": "pasternak", "G_p": 30}
    keys = {"voids": [area(1.25, -0.25, 1.5, 1.5)]} if voids else {}
    cube = solved([load], ground, (x, y), **keys)
    ritz = RitzPlate((6, 4), D, 0.2, 20e3, 30e3, (-2.5, 0.5, -0.5, 1.5), voids)
    assert_near(cube.w, 1e5 * ritz.w(x, y), 2e-3)
    assert_near(cube.M_x[1:], 100 * ritz.M_x(x[1:], y), 5e-3)  # polynomials fail at a corner


def test_vlasovs_gamma_is_fitted_to_the_raft():
    E, nu, H = 30e3, 0.3, 6

    def implied(gamma):
        z, weights = panels(np.linspace(0, H, 4))
        phi = np.sinh(gamma * (1 - z / H)) / np.sinh(gamma)
        slope = gamma / H * np.cosh(gamma * (1 - z / H)) / np.sinh(gamma)
        k_s = E * (1 - nu) / (1 + nu) / (1 - 2 * nu) * weights @ slope**2
        G_p = E / (2 + 2 * nu) * weights @ phi**2
        ritz = RitzPlate((6, 4), D, 0.2, k_s, G_p, (0, 2, -1, 1))
        return H * np.sqrt((1 - 2 * nu) / (2 - 2 * nu) * ritz.rayleigh_quotient())

    ground = {"type": "vlasov", "E_z": 30, "nu": nu, "H": H, "beyond_ends": False}
    cube = solved([column(1, size=2)], ground)
    assert cube.gamma == pytest.approx(
        brentq(lambda g: implied(g) - g, 0.1, 3, xtol=1e-4), rel=3e-3
    )


def test_a_shear_layer_beyond_the_edges_adds_a_force_along_them():
    """That is √(k_s G_p) w on each metre. The corners add less than G_p w each."""
    ground = SPRINGS | {"type": "pasternak", "G_p": 0.2, "beyond_ends": True}
    cube = solved([UNIFORM], ground, **RIGID)
    stiffness = 20 * 24 + np.sqrt(20 * 0.2) * 20
    assert 0 < cube.k_mean * 24 - stiffness < 4 * 0.2


def test_gibsons_soil_is_springs():
    gibson = {"type": "graded", "E_0": 0, "E_n": 30, "n": 1, "nu": 0.5, "theory": "elastic"}
    cube = solved([column(0.5)], gibson, **RIGID)
    assert cube.p_peak == pytest.approx(1000 / 24 * (1 + 6 * 0.5 / 6), rel=1e-3)
    assert cube.k_mean == pytest.approx(2 / 3 * 30)


@pytest.mark.parametrize(
    "load",
    [
        column(1, 0.5, M_toward_x=300, M_toward_y=-100),
        {"type": "circle", "x": 1, "y": 0.5, "radius": 0.4, "P": 1000, "M_toward_x": 300},
    ],
)
def test_a_section_is_in_equilibrium_with_the_supports(load):
    """The slab lies over a void on three supports. Its zone ends under the load."""
    places = [(-2.5, -1.5), (-2.5, 1.5), (2.5, 0)]
    supports = [{"x": x, "y": y, "size": 0.3, "k": 100} for x, y in places]
    y, weights = panels(np.linspace(-2, 2, 21))
    keys = {"voids": [area(0, 0, 9, 9)], "zones": [area(2.1, 0, 2, 9, thickness=0.6)]}
    cube = solved([load], HALF_SPACE, ([-1, 2], y), supports=supports, **keys)
    resultant = [1000, 1000 + 300, 500 + load.get("M_toward_y", 0)]
    reactions = np.linalg.solve(np.vstack([np.ones(3), np.transpose(places)]), resultant)
    assert_allclose(cube.reaction, reactions, rtol=1e-6)
    assert_near(cube.M_x.values @ weights, [1.5 * reactions[:2].sum(), 0.5 * reactions[2]], 2e-3)
    # The twisting moments at the free edges carry a part of the shear.
    edges = solved([load], HALF_SPACE, ([-1, 2], [-2, 2]), supports=supports, **keys).M_xy
    shear = cube.Q_x.values @ weights - edges.diff("y").squeeze(drop=True)
    assert_near(shear, [reactions[:2].sum(), -reactions[2]], 0.01)


def test_a_support_settles_by_its_reaction_over_its_stiffness():
    supports = [{"name": "pile", "x": 2, "k": 200, "size": 0.1}, {"x": -2, "size": 0.1}]
    cube = solved([UNIFORM], LAYERS, ([-2, 2], 0), supports=supports, tension=False, p_yield=150)
    assert_near(cube.w, [0, cube.reaction.sel(support="pile").item() / 200], 5e-3)
    assert cube.reaction.sum() + cube.k_mean * cube.w_mean * 24 == pytest.approx(2400)


def test_the_shear_at_an_edge_is_that_of_a_free_plate():
    """Kirchhoff's condition is Q_x + ∂M_xy/∂y = 0, however singular the pressure."""
    cube = solved([UNIFORM], HALF_SPACE, (3, [0.45, 0.5, 0.55]))
    residual = cube.Q_x[1] + (cube.M_xy[2] - cube.M_xy[0]) / 0.1
    assert abs(residual) < 0.03 * cube.Q_resultant
    assert abs(cube.M_x).max() < 5e-3 * cube.M_principal


def test_the_mean_pressure_across_a_long_rigid_strip():
    """Away from the ends it is Sadowsky's, whose mean over the last h of 2b is known."""
    cube = solved([UNIFORM], HALF_SPACE, (0, [0, 1]), size_x=60, size_y=2, **RIGID, averaging=0.1)
    means = np.array([2 * np.arcsin(0.05), np.arccos(0.9)])
    assert cube.p[1] / cube.p[0] == pytest.approx(means[1] / means[0], rel=0.01)
    assert_allclose(cube.k_equivalent, cube.p / cube.w, rtol=0.01)
