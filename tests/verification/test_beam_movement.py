"""A beam on local ground that moves: closed forms, singular values, and two independent methods."""

import numpy as np
import pytest
from scipy.integrate import quad

from oracles.beam_energy import BondedBeam, LiftingBeam, greenfield, random_study
from oracles.beam_studies import (
    PASTERNAK,
    SPRINGS,
    VLASOV,
    assert_close,
    beam,
    force,
    solved,
)
from soilsweep.errors import UserError
from soilsweep.status import Status

EI, k, BETA = 160000, 4e4, 0.5
TROUGH, STEP = {"type": "trough", "s": 20, "i": 4}, {"type": "step", "s": 20}


def mound(power, s=20):
    return {"type": "mound", "s": s, "reach": 6, "power": power}


def survey(x, s):
    rows = zip(x, s, strict=True)
    return {"type": "survey", "readings": [{"x": float(a), "s": float(b)} for a, b in rows]}


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.long) for n in range(quick, slow))]


def compared(seed, tension):
    """Return a random study, its cube, its oracle, and places on both sides of every jump."""
    given = random_study(seed, tension)
    cube, half = solved(given).squeeze(), given["model"]["length"] / 2
    if cube.status in (Status.NO_SUPPORT, Status.UPLIFT_OR_OVERTURNING):
        pytest.skip("this beam falls")
    parts = given["model"], given["ground"], given["loads"]
    oracle = BondedBeam(*parts) if tension else LiftingBeam(*parts, count=150 if seed < 2 else 600)
    x = np.linspace(-half, half, 801)
    if given["model"]["supports"]:
        tolerance = 1e-6 if tension else 5e-3
        assert_close(np.r_[cube.reaction.values.ravel(), 100], [*oracle.reactions, 100], tolerance)
    return given, cube, oracle, np.sort(np.r_[x[:-1] + 1e-8, x[1:] - 1e-8])


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_a_random_bonded_beam_agrees_with_the_least_energy(seed):
    given, cube, oracle, x = compared(seed, True)
    dense = oracle(x)
    for name, expected in oracle(given["at"]["x"]).items():
        scale = np.abs(dense[name]).max()
        assert np.abs(cube[name].values - expected).max() <= (cube.error + 2e-6) * scale, name
        if name in ("w", "slope", "M") or not given["ground"]["G_p"]:
            bounds = [cube[f"{name}_min"], cube[f"{name}_max"]]
            assert_close(bounds, [dense[name].min(), dense[name].max()], 1e-4)

    w, moves = dense["w"], "deflection_ratio" in cube
    slope = np.polyfit(x, w, 1)[0]
    assert 1e3 * cube.tilt == pytest.approx(abs(slope), abs=1e-4 * np.ptp(w) / x[-1])
    assert cube.differential == pytest.approx(np.ptp(w - slope * x), abs=2e-4 * np.ptp(w))
    if moves and any(load["type"] in ("step", "mound") for load in given["loads"]):
        ratios = {"deflection_ratio": w / 1e3}
        ratios["greenfield_deflection_ratio"] = greenfield(given["loads"], x)
        for name, curve in ratios.items():
            departure = np.abs(curve - np.interp(x, x[[0, -1]], curve[[0, -1]])).max()
            assert cube[name] == pytest.approx(departure / np.ptp(x), rel=1e-4, abs=1e-10)


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_a_random_beam_that_lifts_off_agrees_with_the_force_method(seed):
    _, cube, oracle, x = compared(seed, False)
    dense, at_stations = oracle(x), oracle(cube.x.values)
    for name, expected in at_stations.items():
        bounds = [dense[name].min(), dense[name].max()]
        found = [*cube[name].values, cube[f"{name}_min"], cube[f"{name}_max"]]
        assert_close(found, [*expected, *bounds], 5e-3)  # the oracle's own error


@pytest.mark.parametrize(("i", "G_p"), [(0.3, 0), (4, 80), (4, 3000), (40, 30)])
def test_an_infinite_beam_over_a_tunnel_agrees_with_fouriers_integral(i, G_p):
    x, G = np.array([0, 0.7, 2.5]) * i, 2e3 * G_p
    cube = beam(PASTERNAK | {"G_p": G_p}, [TROUGH | {"i": i}], x).squeeze()

    def integral(x, power):
        def transform(t):
            followed = (k + G * t**2) / (EI * t**4 + G * t**2 + k)
            return 0.02 * i * np.exp(-((t * i) ** 2) / 2) * followed * t**power * np.cos(t * x)

        return np.sqrt(2 / np.pi) * quad(transform, 0, 10 / i, epsabs=0, epsrel=1e-9)[0]

    for name, power, factor in (("w", 0, 1e3), ("M", 2, EI), ("p", 4, -EI / 2)):
        expected = [factor * integral(place, power) for place in x]
        assert_close(cube[name], expected, float(cube.error) + 1e-8)
    assert cube.greenfield_deflection_ratio == pytest.approx(0.02 * (1 - np.exp(-3.125)) / 5 / i)
    sag = integral(0, 0) - integral(2.5 * i, 0)
    assert cube.deflection_ratio == pytest.approx(sag / 5 / i, rel=1e-5)


def test_an_infinite_beam_over_a_step_has_hetenyis_solution():
    cube = beam(SPRINGS, [STEP], [-1000, 0, 2, 1000]).squeeze()
    assert_close(cube.w, [0, 10, 20 - 10 * np.exp(-1) * np.cos(1), 20], 1e-10)
    peak = 0.02 * EI * BETA**2 * np.exp(-np.pi / 4) * np.sin(np.pi / 4)
    assert_close([cube.M_min, cube.M_max], [-peak, peak], 1e-9)
    assert_close([cube.p_min, cube.p_max], [-200, 200], 1e-9)
    assert np.isnan(cube.deflection_ratio)


@pytest.mark.parametrize("tension", [True, False])
def test_an_infinite_beam_takes_the_curvature_of_a_parabola(tension):
    cube = beam(PASTERNAK, [mound(2)], [0, 6, 6000], tension=tension, weight=40).squeeze()
    np.testing.assert_allclose(cube.w, [1, 21, 2e7 + 1])
    np.testing.assert_allclose([*cube.M, cube.M_min, cube.M_max], -EI * 0.04 / 36, rtol=1e-6)
    assert cube.w_peak == cube.distortion == np.inf
    assert cube.contact == 1


def test_a_steeper_mound_under_an_infinite_beam_has_no_answer():
    with pytest.raises(UserError, match="grows without bound"):
        beam(SPRINGS, [mound(3)])
    status = beam(SPRINGS, [mound([1.5, 3])]).status.values.ravel()
    assert status.tolist() == [Status.OK, Status.UNBOUNDED_SETTLEMENT]


@pytest.mark.parametrize("power", [1.3, 2.5])
def test_a_mound_of_a_fractional_power_agrees_with_greens_function(power):
    def w(x):
        def weighted(t):
            d = BETA * abs(x - t)
            return BETA / 2 * np.exp(-d) * (np.cos(d) + np.sin(d)) * 20 * abs(t / 6) ** power

        return quad(weighted, -60, 60, points=[0, x], limit=200)[0]

    cube = beam(SPRINGS, [mound(power)], [0, 1, 5], length=120).squeeze()
    assert_close(cube.w, [w(0), w(1), w(5)], 1e-6)


def test_a_shear_layer_that_follows_a_step_has_infinite_pressure_and_shear():
    bonded = beam(PASTERNAK, [STEP], [0, 1], length=12).squeeze()
    assert (bonded.p_min, bonded.p_max, bonded.Q_peak) == (-np.inf, np.inf, np.inf)
    assert np.isinf(bonded.p).values.tolist() == [True, False]
    assert beam(VLASOV, [STEP], length=12).status == Status.NO_SOLUTION


def test_a_kink_under_a_shear_layer_counts_as_a_mean_whatever_the_power():
    # The layer puts a force of 2 G_p s / reach on the beam, over a window of 1 cm.
    cube = beam(PASTERNAK, [mound([1, 1 + 1e-4])], length=12, averaging=0.01).squeeze()
    np.testing.assert_allclose(cube.p_max, 2 * 3e4 * 0.02 / 6 / 0.01, rtol=0.02)
    assert np.isinf(cube.p).values.tolist() == [False, True]
    assert cube.Q[1] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("tension", [True, False])
def test_a_survey_of_many_readings_gives_the_trough_that_it_follows(tension):
    x = np.linspace(-12, 12, 301)
    keys = {"x": [-5, 0, 3], "length": 20, "weight": 20, "tension": tension}
    surveyed = beam(SPRINGS, [survey(x, 1e3 * greenfield([TROUGH], x))], **keys).squeeze()
    smooth = beam(SPRINGS, [TROUGH], **keys).squeeze()
    for name in ("w", "M", "M_peak", "contact", "deflection_ratio"):
        assert_close(surveyed[name], smooth[name].values, 3e-4)


@pytest.mark.parametrize("length", [12, np.inf])
def test_a_movement_of_no_size_changes_nothing(length):
    keys = {"x": [-2, 0, 3], "length": length, "tension": False}
    still = [TROUGH | {"s": 0, "x": 500}, STEP | {"s": 0}, mound(1.5, s=0)]
    cube, plain = (
        beam(PASTERNAK, [force(300), *still], **keys),
        beam(PASTERNAK, [force(300)], **keys),
    )
    for name in set(plain.data_vars) - {"error"}:
        np.testing.assert_allclose(cube[name], plain[name], rtol=1e-8, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("ground", [SPRINGS, VLASOV], ids=["springs", "vlasov"])
def test_ground_that_settles_evenly_only_lowers_the_beam(ground):
    even = STEP | {"x": -50}
    alone = beam(ground, [even], length=12).squeeze()
    assert_close([alone.w_min, alone.w_max, alone.M_peak], [20, 20, 0], 1e-9)
    loaded, plain = (beam(ground, [force(300, 1), *more], length=12) for more in ([even], []))
    assert_close(loaded.w - 20, plain.w.values, 1e-7)


def test_vlasovs_gamma_follows_the_grounds_response_and_not_the_movement():
    cube = beam(VLASOV, [TROUGH], np.linspace(-60, 60, 1201)).squeeze()
    u = (cube.w - cube.greenfield).values
    quotient = (np.diff(u) ** 2).sum() / (u**2).sum() / 0.1**2
    assert cube.gamma == pytest.approx(10 * np.sqrt(0.4 / 1.4 * quotient), rel=1e-3)


def test_a_weightless_beam_that_can_lift_off_rests_nowhere_in_particular():
    cube = beam(SPRINGS, [TROUGH | {"s": [0, 20]}], length=12, tension=False)
    assert cube.status.values.ravel().tolist() == [Status.OK, Status.NO_SOLUTION]


@pytest.mark.long
@pytest.mark.parametrize("tension", [True, False])
def test_a_case_does_not_depend_on_the_others_of_its_sweep(tension):
    def solve(length, G_p, i, power):
        loads = [force(300, 1), TROUGH | {"i": i}, mound(power, s=5), STEP | {"x": 2, "s": 3}]
        keys = {"length": length, "supports": [{"x": -3, "k": 50}], "weight": 30}
        return beam(PASTERNAK | {"G_p": G_p}, loads, [-3, 0, 2], tension=tension, **keys)

    axes = {"length": [12, np.inf], "G_p": [0, 30], "i": [1, 30], "power": [1.5, 2]}
    cube = solve(**axes)
    assert (cube.status == Status.OK).all()
    for corner in ([0, 0, 0, 0], [1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 1]):
        case = {name: axes[name][side] for name, side in zip(axes, corner, strict=True)}
        alone = solve(**case).squeeze()
        swept = cube.sel({next(d for d in cube.dims if d.endswith(n)): v for n, v in case.items()})
        for name in set(alone.data_vars) - {"error"}:
            found = swept[name].squeeze()
            np.testing.assert_allclose(found, alone[name], rtol=1e-6, atol=1e-6, err_msg=name)
