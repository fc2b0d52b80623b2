"""Correlated and truncated draws, against SciPy's distributions and lognormals' closed forms."""

import json

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import soilsweep
from soilsweep.errors import UserError
from soilsweep.study.load import load_study
from support.studies import hetenyi, springs

SOIL = {"lognormal": {"mean": 20, "cov": 0.3}}
LOAD = {"lognormal": {"mean": 200, "cov": 0.2}}
BEAM = {"lognormal": {"mean": 1e5, "cov": 0.6}}


def sampled(*pairs, k_s=SOIL, count=4096):
    sample = {"count": count, "seed": 1, "correlation": list(pairs)}
    return springs(k_s, LOAD, BEAM) | {"sample": sample}


def draws(study):
    return {name: p.values for name, p in load_study(study).parameters.items() if p.distribution}


def lognormal(mean, cov):
    return stats.lognorm(np.log1p(cov**2) ** 0.5, scale=mean / (1 + cov**2) ** 0.5)


def test_uncorrelated_draws_are_the_quantiles_of_sobol_points():
    points = qmc.Sobol(3, rng=1).random_base2(12) + 0.5**31  # by name: EI, column_P, k_s
    assert draws(sampled())["k_s"] == pytest.approx(lognormal(20, 0.3).ppf(points[:, 2]), rel=1e-13)
    assert load_study(sampled()).resolved["sample"] == {"count": 4096, "seed": 1}
    others = draws(sampled(["k_s", "column_P", 0.7]))
    assert (others["EI"] == draws(sampled())["EI"]).all()


def test_ranks_correlate_as_asked_and_distributions_stay():
    found = draws(sampled(["k_s", "column_P", -0.6], ["EI", "k_s", 0.5]))
    ranks = stats.spearmanr(np.column_stack([found["k_s"], found["column_P"], found["EI"]]))
    # Taken as the correlation of the normal scores, −0.6 would give −0.582.
    assert ranks.statistic[np.triu_indices(3, 1)] == pytest.approx([-0.6, 0.5, 0], abs=0.004)
    assert stats.kstest(found["k_s"], lognormal(20, 0.3).cdf).statistic < 0.01


def test_a_correlation_of_one_joins_inputs():
    found = draws(sampled(["k_s", "column_P", 1], ["k_s", "EI", -1], k_s=LOAD))
    assert (found["k_s"] == found["column_P"]).all()
    assert lognormal(1e5, 0.6).sf(found["EI"]) == pytest.approx(
        lognormal(200, 0.2).cdf(found["k_s"])
    )


def test_barely_possible_correlations_warn():
    study = sampled(["k_s", "EI", -0.5], ["k_s", "column_P", -0.5], ["EI", "column_P", -0.5])
    assert "miss one by 0.017" in load_study(study).source.warnings[0]  # 6 asin(1/4) / π = 0.483


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([["k_s", "EI", 0.9], ["k_s", "column_P", 0.9]], "impossible together"),
        ([["k_s", "EI", 1], ["k_s", "column_P", 1], ["EI", "column_P", 0]], "correlation 1, not 0"),
        ([["k_s", "EI", 0.3], ["EI", "k_s", 0.4]], r"\[2\].*already have the correlation 0.3"),
        ([["k_s", "colum_P", 0.3]], "did you mean 'column_P'"),
        ([["k_s", "width", 0.3]], "width is not a distribution"),
        ([["k_s", "k_s", 1]], "k_s twice"),
        ([["k_s", "EI", -1.01]], "from -1 to 1"),
        ([["k_s", "EI", float("nan")]], "from -1 to 1"),
        (["k_s", "EI", 0.3], "two names and a number"),
    ],
)
def test_wrong_correlations_are_refused(pairs, message):
    with pytest.raises(UserError, match=f"sample.correlation.*{message}"):
        load_study(sampled(*pairs))


def test_risk_and_sobol_indices_follow_the_correlation():
    cube = soilsweep.solve(sampled(["k_s", "column_P", -0.6], count=2048) | {"limits": {"w": 4}})
    assert json.loads(cube.attrs["study"])["sample"]["correlation"] == [["k_s", "column_P", -0.6]]
    # w is in proportion to P k_s^−¾ EI^−¼, so it is lognormal too.
    soil, load, beam = np.sqrt(np.log1p(np.square([0.3, 0.2, 0.6]))) * [0.75, 1, 0.25]
    pair = soil**2 + load**2 + 2 * soil * load * 2 * np.sin(0.6 * np.pi / 6)
    medians = (lognormal(*each).median() for each in ((20, 0.3), (200, 0.2), (1e5, 0.6)))
    w = stats.lognorm(np.sqrt(pair + beam**2), scale=hetenyi(*medians)[0])
    assert (cube["utilisation"] <= 1).mean() == pytest.approx(w.cdf(4), abs=0.005)

    with pytest.warns(UserWarning, match=r"count as one group: column_P \+ k_s"):
        table = soilsweep.sensitivity(cube, "w").set_index("parameter")
    whole = np.expm1(pair + beam**2)
    expected = {"column_P + k_s": np.expm1(pair) / whole, "EI": np.expm1(beam**2) / whole}
    assert table["first_order"].to_dict() == pytest.approx(expected, abs=0.02)


def test_bounds_truncate_with_their_units():
    study = sampled(k_s={"normal": {"mean": 20, "cov": 1, "min": 0, "max": "30000 kN/m3"}})
    found = draws(study)["k_s"]
    assert stats.kstest(found, stats.truncnorm(-1, 0.5, 20, 20).cdf).statistic < 1e-3
    assert found.min() > 0
    assert (draws(load_study(study).resolved)["k_s"] == found).all()

    found = draws(sampled(k_s={"lognormal": {"mean": 20, "cov": 0.3, "min": 25}}))["k_s"]
    whole = lognormal(20, 0.3)
    assert stats.kstest(found, lambda k: 1 - whole.sf(k) / whole.sf(25)).statistic < 1e-3


@pytest.mark.parametrize(
    ("bounds", "message"),
    [({"min": 30, "max": 10}, "min must be below max"), ({"min": 5000}, "leave less than 0.1%")],
)
def test_wrong_bounds_are_refused(bounds, message):
    with pytest.raises(UserError, match=f"ground.k_s.*{message}"):
        load_study(sampled(k_s={"normal": {"mean": 20, "sd": 5, **bounds}}))


@pytest.mark.parametrize("second", ["{type: point, x: 2, P: *P}", "{<<: *load, x: 2}"])
def test_an_alias_of_a_distribution_warns_until_the_pair_is_listed(tmp_path, second):
    def warnings(correlation):
        path = tmp_path / "study.yaml"
        path.write_text(
            "model: {type: beam, EI: 1e5, width: 1}\n"
            "ground: {type: winkler, k_s: 20}\n"
            "loads:\n"
            "  - &load {type: point, P: &P {normal: {mean: 100, sd: 10}}}\n"
            f"  - {second}\n"
            "  - {type: point, x: 4, P: {normal: {mean: 100, sd: 10}}}\n"
            "at: {x: 0}\n"
            f"sample: {{count: 4, correlation: {correlation}}}\n"
        )
        return load_study(path).source.warnings

    (warning,) = warnings("[]")
    assert "line 5: loads[2].P" in warning
    assert "correlation: [[load1_P, load2_P, 1]]" in warning
    assert warnings("[[load1_P, load2_P, 1]]") == warnings("[[load2_P, load1_P, 0]]") == []
