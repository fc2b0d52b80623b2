"""Sobol indices against Ishigami's function, and probabilities against a lognormal's."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.optimize import brentq

import soilsweep
from soilsweep.analysis.sensitivity import sobol_indices
from support.studies import hetenyi, springs

# Ishigami and Homma (1990), with a = 7 and b = 0.1.
FIRST, TOTAL = [0.3139, 0.4424, 0], [0.5576, 0.4424, 0.2437]
SOIL = stats.lognorm(np.log(1.09) ** 0.5, scale=20 / 1.09**0.5)


def ishigami(x1, x2, x3):
    return np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)


@pytest.fixture(scope="module")
def sampled():
    study = springs(k_s={"lognormal": {"mean": 20, "cov": 0.3}}, P=[100, 200, 300])
    return soilsweep.solve(study | {"sample": {"count": 1024, "seed": 1}, "limits": {"w": 3}})


def test_indices_on_a_grid():
    sizes = {"x1": 8, "x2": 8, "x3": 400}
    axes = {
        name: xr.DataArray(np.pi * ((2 * np.arange(n) + 1) / n - 1), dims=name)
        for name, n in sizes.items()
    }
    y = ishigami(*axes.values())
    cube = xr.Dataset({"y": y, "status": xr.ones_like(y, "i1")}, axes)
    table = soilsweep.sensitivity(cube, "y").sort_values("parameter")
    assert table["first_order"].tolist() == pytest.approx(FIRST, abs=1e-4)
    assert table["total"].tolist() == pytest.approx(TOTAL, abs=1e-4)


def test_indices_are_the_same_in_batches(beams, batches):
    w = hetenyi(np.array([10, 20, 40, 80])[:, None], np.array([100, 200, 400]))[0]
    row = soilsweep.sensitivity(beams, "w").set_index("parameter").loc["k_s"]
    assert row["first_order"] == pytest.approx(w.mean(axis=1).var() / w.var())
    assert row["total"] == pytest.approx(w.var(axis=0).mean() / w.var())


def test_a_peak_whose_sign_could_flip_counts_by_its_size(beams):
    row = soilsweep.sensitivity(beams, "Q").iloc[0]  # Q is ±P/2 on any springs
    assert (row["parameter"], row["first_order"]) == ("column_P", pytest.approx(1))


def test_sobol_intervals_hold_the_known_values():
    table = sobol_indices(lambda points: ishigami(*(np.pi * (2 * points.T - 1))), 3, 2**15, seed=1)
    for order, known in (("first_order", FIRST), ("total", TOTAL)):
        assert table[order].tolist() == pytest.approx(known, abs=0.01)
        assert ((table[f"{order}_low"] <= known) & (known <= table[f"{order}_high"])).all()


def test_sobol_indices_of_a_sampled_study(sampled):
    # w is P times a lognormal, and the variance of a product is known.
    of_soil, of_load = np.expm1(0.75**2 * np.log(1.09)), 1 / 6
    table = soilsweep.sensitivity(sampled, "w").set_index("parameter")
    whole = of_soil + of_load + of_soil * of_load
    assert table["first_order"].to_dict() == pytest.approx(
        {"k_s": of_soil / whole, "column_P": of_load / whole}, abs=0.02
    )


def test_probabilities_and_percentiles(sampled):
    row = soilsweep.risk(sampled, "w").iloc[2]
    exact = SOIL.sf(brentq(lambda k: hetenyi(k, 300)[0] - 3, 1, 100))
    assert row["pass"] == pytest.approx(exact, abs=2e-3)
    interval = stats.binomtest(round(1024 * row["pass"]), 1024).proportion_ci()
    assert (row["pass_low"], row["pass_high"]) == pytest.approx(tuple(interval))
    assert row["w_peak_p95 [mm]"] == pytest.approx(hetenyi(SOIL.ppf(0.05), 300)[0], rel=5e-3)


def test_the_load_that_95_in_100_soils_bear(sampled):
    row = soilsweep.threshold(sampled, "column_P", share=0.95).iloc[0]
    exact = 3 / hetenyi(SOIL.ppf(0.05), 1)[0]
    assert row["column_P [kN]"] == pytest.approx(exact, rel=5e-3)
    assert row["column_P_low [kN]"] < exact < row["column_P_high [kN]"]


def test_a_draw_out_of_range_has_no_answer_and_does_not_pass():
    study = springs(k_s={"normal": {"mean": 20, "sd": 20}}) | {"sample": {"count": 256, "seed": 1}}
    row = soilsweep.risk(soilsweep.solve(study), limits={"w": 1000}).iloc[0]
    assert row["left_out"] == pytest.approx(256 * stats.norm.cdf(-1), abs=1)
    assert row["pass"] == 1 - row["left_out"] / 256


@pytest.mark.parametrize(
    ("given", "known"),
    [
        ({"normal": {"mean": "0.1 MN", "cov": 0.1}}, stats.norm(100, 10)),
        ({"lognormal": {"mean": 20, "sd": 6}}, SOIL),
        ({"uniform": {"min": 10, "max": 30}}, stats.uniform(10, 20)),
        ({"triangular": {"min": 10, "mode": 15, "max": 30}}, stats.triang(0.25, 10, 20)),
    ],
)
def test_draws_follow_their_distribution_and_their_seed(given, known):
    first, again, other = (
        soilsweep.solve(springs(P=given) | {"sample": {"count": 256, "seed": seed}}).column_P
        for seed in (1, 1, 2)
    )
    assert stats.kstest(first, known.cdf).statistic <= 1 / 256
    assert first.equals(again)
    assert not first.equals(other)


def test_a_probability_that_is_met_only_in_the_middle_has_two_crossings():
    # A stiffer beam settles less and takes more moment, and the softest soils govern both.
    k_s = SOIL.ppf(0.1)
    study = springs(k_s={"lognormal": {"mean": 20, "cov": 0.3}}, EI=[1e3, 1e5, 1e7])
    limits = {"w": hetenyi(k_s, EI=3e4)[0], "M": hetenyi(k_s, EI=5e5)[1]}
    cube = soilsweep.solve(study | {"sample": {"count": 1024}, "limits": limits})
    table = soilsweep.threshold(cube, "EI", share=0.9)
    assert table["EI [kN*m^2]"].tolist() == pytest.approx([3e4, 5e5], rel=0.01)
    assert table["passes"].tolist() == ["above", "below"]
    assert (table["EI_low [kN*m^2]"] < [3e4, 5e5]).all()
    assert (table["EI_high [kN*m^2]"] > [3e4, 5e5]).all()


def test_rounding_has_no_indices():
    study = springs(k_s=[10, 20], P=[100, 200]) | {"at": {"x": 3}}
    study["model"]["length"] = 6
    with pytest.raises(soilsweep.UserError, match="M is zero here"):
        soilsweep.sensitivity(soilsweep.solve(study), "M", at={"x": 3})
