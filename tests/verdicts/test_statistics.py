"""Statistics that would look safe if they dropped the worst draws, or claimed too much."""

import re

import numpy as np
import pytest
from scipy import stats

import soilsweep
from soilsweep.analysis.sensitivity import sobol_indices
from soilsweep.report.page import write_report
from support.running import call, stored
from support.studies import hetenyi, springs

FOOTING = {"type": "beam", "length": 8, "width": 1.5, "height": 0.8, "E_c": 30_000}
WIND = stats.lognorm(np.log(1 + 0.45**2) ** 0.5, scale=1500 / (1 + 0.45**2) ** 0.5)


def windy(k_s=30):
    wind = {"type": "moment", "name": "wind", "M": {"lognormal": {"mean": 1500, "cov": 0.45}}}
    return {
        "model": FOOTING | {"tension": False},
        "ground": {"type": "winkler", "k_s": k_s},
        "loads": [{"type": "point", "P": 600}, wind],
        "sample": {"count": 1024, "seed": 1},
        "at": {"x": 0},
        "limits": {"p": 400},
    }


def sampled(count, **keys):
    study = springs(**{"k_s": {"lognormal": {"mean": 20, "cov": 0.4}}} | keys)
    return soilsweep.solve(study | {"sample": {"count": count, "seed": 3}, "limits": {"w": 25}})


def test_draws_that_overturn_rank_highest():
    cube = soilsweep.solve(windy())
    row = soilsweep.risk(cube, "p", "contact_length", percentiles=[5, 80, 90, 95]).iloc[0]
    assert row["collapsed"] == row["left_out"] == pytest.approx(1024 * WIND.sf(2400), abs=1)

    def rigid(probability):
        return 2 * 600 / (3 * 1.5 * (4 - WIND.ppf(probability) / 600))

    assert row["p_peak_p80 [kPa]"] == pytest.approx(rigid(0.8), rel=0.02)
    assert rigid(0.899) < row["p_peak_p90 [kPa]"] < rigid(0.901)
    assert row["p_peak_p95 [kPa]"] == np.inf
    assert row["contact_length_p5 [m]"] == 0


def test_a_percentile_among_draws_without_an_answer_has_none():
    cube = sampled(1024, k_s={"normal": {"mean": 20, "sd": 20}})  # 16% of them are negative
    row = soilsweep.risk(cube, "w", percentiles=[50, 95]).iloc[0]
    assert row["w_peak_p50 [mm]"] == pytest.approx(hetenyi(20)[0], rel=5e-3)
    assert np.isnan(row["w_peak_p95 [mm]"])
    assert row["collapsed"] == 0


def test_what_the_draws_cannot_show_is_refused_with_the_count_that_would_do():
    cube = sampled(128, P=800, EI=[1e5, 3e5, 1e6])
    with pytest.raises(soilsweep.UserError, match=r"128 draws .* 29,956 or more"):
        soilsweep.threshold(cube, "EI", share=0.9999)
    assert 0.9999**29_956 < 0.05 < 0.9999**29_955
    with pytest.raises(soilsweep.UserError, match="10,000 or more"):
        soilsweep.risk(cube, percentiles=[99.99])
    with pytest.warns(UserWarning, match="8 draws cannot show percentile"):
        soilsweep.risk(sampled(8))


def test_a_probability_that_is_barely_met_is_not_left_to_look_certain():
    cube, soft = sampled(128, P=[99, 100]), stats.lognorm(np.log(1.16) ** 0.5, scale=20 / 1.16**0.5)
    with pytest.warns(UserWarning, match="too few to tell"):
        table = soilsweep.threshold(
            cube, "column_P", share=0.95, limits={"w": hetenyi(soft.ppf(0.035))[0]}
        )
    assert table["outcome"].tolist() == ["always passes"]


def test_a_heavy_tail_gets_the_indices_of_its_ranks():
    def function(points):
        return np.exp(3 * stats.norm.ppf(points) @ [0.8, 0.6])

    table = sobol_indices(function, 2, 4096, seed=1)
    assert table.attrs["ranks"]
    # The ranks of two normals with the correlation ρ have the correlation 6/π asin(ρ/2).
    exact = 6 / np.pi * np.arcsin(np.array([0.64, 0.36]) / 2)
    assert table["first_order"].tolist() == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("k_s", [30, {"lognormal": {"mean": 30, "cov": 0.3}}], ids=["one", "two"])
def test_the_reports_indices_lie_in_their_range_and_have_intervals(tmp_path, k_s):
    cube = stored(windy(k_s) | {"sample": {"count": 128, "seed": 1}}, tmp_path)
    write_report(cube, tmp_path, [])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    section = page.partition("Fractions of the variance")[2].partition("</section>")[0]
    assert "of the ranks of the utilisation" in section
    cells = re.findall(r'<td class="number">(.*?)</td>', section)
    indices = [[int(n) for n in re.findall(r"(-?\d+)%", cell)] for cell in cells]
    assert all(0 <= low <= index <= high <= 100 for index, low, high in indices)
    assert indices[1][0] >= (100 if k_s == 30 else 90)
    assert "indices of its ranks" in call("sensitivity", cube).err


@pytest.mark.filterwarnings("ignore:._peak changes sign")
def test_an_interpolated_row_agrees_with_itself():
    loads = [{"type": "point", "P": 1000, "x": [0, 2, 4]}]
    model = FOOTING | {"tension": True}
    study = {"model": model, "ground": {"type": "winkler", "k_s": 30}, "loads": loads}
    cube = soilsweep.solve(study | {"at": {"x": 0}, "limits": {"M": 500, "w": 30}})
    names = ("M_peak", "M_min", "M_max", "w_peak", "utilisation", "verdict")
    at = {"load1_x": [1, 2.2, 3, 3.9]}
    table = soilsweep.query(cube, *names, at=at, interpolate=True)
    peak, least, greatest, w = (table.iloc[:, column].to_numpy() for column in range(1, 5))
    np.testing.assert_array_equal(peak, np.where(-least > greatest, least, greatest))
    np.testing.assert_allclose(table["utilisation"], np.maximum(abs(peak) / 500, abs(w) / 30))
    assert set(table["verdict"]) == {"fail"}  # as all three neighbours do
    assert peak[2] == pytest.approx(-(546 + 1040) / 2, abs=1)
    with pytest.warns(UserWarning, match="M_peak changes sign"):
        alone = soilsweep.query(cube, "M_peak", at=at, interpolate=True)
    np.testing.assert_array_equal(alone["M_peak [kN*m]"], peak)


def test_a_peak_that_is_exactly_at_its_limit_passes_in_every_case():
    study = springs(k_s={"from": 11, "to": 90, "count": 200})
    study |= {"loads": [{"type": "line", "q": 300}], "limits": {"p": 300}}
    assert (soilsweep.solve(study).verdict == 1).all()


def test_a_failure_between_two_passing_values_is_found():
    # Two forces on an infinite beam settle most when they meet.
    study = springs() | {"limits": {"w": 1.99 * hetenyi()[0]}}
    study["loads"].append({"type": "point", "name": "axle", "P": 100, "x": [-6, 6]})
    cube = soilsweep.solve(study)
    assert (cube.verdict == 1).all()
    table = soilsweep.threshold(cube, "axle_x")
    t = 0.05**0.25 * table["axle_x [m]"].abs().to_numpy() / 2
    assert 2 * np.exp(-t) * (np.cos(t) + np.sin(t)) == pytest.approx([1.99, 1.99])
    assert table["passes"].tolist() == ["below", "above"]
