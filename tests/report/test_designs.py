"""What the summary, the report and the figures say of combinations, groups and moving ground."""

import re

import numpy as np
import pandas as pd
import pytest

import soilsweep
from soilsweep.analysis.summary import write_summary
from soilsweep.analysis.view import View
from soilsweep.report import figures, profiles
from soilsweep.report.envelopes import envelope_figures
from soilsweep.report.findings import Findings
from soilsweep.report.page import write_report
from soilsweep.report.sketch import sketch
from soilsweep.study.load import load_study
from support.running import stored
from support.slabs import column, slab
from support.studies import hetenyi, springs

W, M = hetenyi()


def crane(places, **keys):
    """A force of 100 kN passes another that stands at x = 0."""
    study = springs(**keys) | {"groups": {"crane": {"x": places}}}
    study["loads"].append({"type": "point", "P": 100, "group": "crane", "action": "live"})
    return study


def designed(**keys):
    """Where the two forces meet, strength reaches its limit at k_s = 20."""
    service = {"factors": {"dead": 1, "live": 1}, "limits": {"w": 100}}
    strength = {"factors": {"dead": 1.35, "live": 1.5}, "limits": {"M_sagging": 2.85 * M}}
    study = crane([-2, -1, 0, 1, 2], **keys)
    return study | {"combinations": {"service": service, "strength": strength}}


def drawn(axes, name):
    return [each for each in axes.get_children() if each.get_gid() == name]


def report_text(cube, folder):
    write_report(cube, folder, [])
    page = (folder / "report.html").read_text(encoding="utf-8")
    return " ".join(re.sub("<.*?>", " ", page[: page.index("</main>")]).split())


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return stored(designed(k_s=[10, 15, 40]), tmp_path_factory.mktemp("crane"))


def test_the_report_counts_designs_and_names_what_governs(cube, tmp_path):
    text = report_text(cube, tmp_path)
    assert "1 of 3 designs pass, and 2 fail." in text
    governs = "crane_x = 0 m, combination = strength; the limit on M_sagging; utilisation 1.189"
    assert governs in text  # 2^(1/4)
    assert "strength 1.35 1.5 M_sagging ≤" in text
    assert "action live; group crane" in text
    assert "Warning" not in text


def test_the_summary_gives_each_case_the_verdict_on_its_design(cube, tmp_path):
    write_summary(cube, tmp_path)
    table = pd.read_csv(tmp_path / "summary.csv")
    k_s = table["k_s [MN/m^3]"]
    assert (table["design_verdict"] == "pass").tolist() == (k_s > 20).tolist()
    assert table["design_utilisation"].tolist() == pytest.approx((20 / k_s) ** 0.25)
    governs = table[["governed_by", "governing_crane_x [m]", "governing_combination"]]
    assert governs.drop_duplicates().values.tolist() == [["M_sagging", 0, "strength"]]


def test_the_design_chart_is_of_the_whole_design(cube):
    findings = Findings(View(cube))
    ((_, figure),) = figures._design(findings, figures._design_cases(findings))
    assert figure.get_label().endswith(
        "k_s is above 20 MN/m³ (set by M_sagging, at crane_x = 0 m, combination = strength)"
    )


def test_an_envelope_has_both_sides_of_the_shear_under_a_wheel():
    study = crane([-2, -1, 1, 2])
    del study["loads"][0]
    ((_, figure),) = envelope_figures(Findings(View(soilsweep.solve(study))))
    w, moment, shear, _ = figure.axes
    for axes, name, expected in (
        (w, "greatest", W),
        (moment, "greatest", M),
        (shear, "greatest", 50),
        (shear, "least", -50),
    ):
        assert drawn(axes, name)[0].get_ydata() == pytest.approx([expected] * 4)


def test_the_report_names_a_worst_place_between_the_steps(tmp_path):
    study = crane([-9, -2.7, 3.1, 9]) | {"limits": {"M": 1.5 * M}}
    text = report_text(stored(study, tmp_path), tmp_path)
    assert "The design fails." in text
    assert "crane_x = 0 m (between steps); the limit on M; utilisation 1.333" in text
    assert "The beam weighs nothing" in text
    assert "tension left out" in text


@pytest.mark.parametrize(("last", "is_listed"), [(5.5, True), (6, False)])
def test_a_sweep_that_stops_short_of_the_end_of_the_beam(last, is_listed):
    study = crane(np.linspace(-6, last, 12).tolist(), P=1) | {"limits": {"w": 100}}
    study["model"]["length"] = 12
    assert ("the ends of crane_x" in str(load_study(study).verdict_assumptions)) == is_listed


@pytest.fixture(scope="module")
def clay(tmp_path_factory):
    study = springs() | {"loads": [{"type": "mound", "s": 30, "reach": 6}]}
    supports = [{"x": -6, "clamped": True}, {"x": 0}, {"x": 6, "k": 100}]
    study["model"] |= {"length": 12, "supports": supports}
    return stored(study, tmp_path_factory.mktemp("clay"))


def test_the_sketch_has_the_supports_and_takes_no_movement_for_a_load(clay):
    (axes,) = sketch(View(clay), {}).axes
    assert [len(drawn(axes, kind)) for kind in ("clamp", "pin", "spring")] == [1, 1, 1]
    x, depth = drawn(axes, "movement")[0].get_data()
    assert depth / depth.max() == pytest.approx((x / x.max()) ** 2)
    assert not [text for text in axes.texts if "s = 30" in text.get_text().replace("\xa0", " ")]


def test_the_bare_ground_is_beside_the_structure(clay, tmp_path):
    panels = profiles.profiles(View(clay), "x", None).axes
    assert len(panels) == 5
    x, s = drawn(panels[0], "bare ground")[0].get_data()
    assert s == pytest.approx(30 * (x / 6) ** 2)
    assert "the bare ground&#39;s is 0.0025" in report_text(clay, tmp_path)  # 30 mm in 12 m


@pytest.mark.long
def test_a_raft_over_a_passing_tunnel():
    tunnel = {"type": "trough", "s": 10, "i": 2, "group": "tunnel"}
    study = slab([column(0, 0, 500), tunnel]) | {"groups": {"tunnel": {"x": [-1, 0, 1]}}}
    study["at"] = {"x": [-2, 0, 2], "y": [-1, 0, 1]}
    findings = Findings(View(soilsweep.solve(study)))
    plan, elevation = sketch(findings.view, {"tunnel_x": 2}).axes
    x, depth = drawn(elevation, "movement")[0].get_data()
    assert depth / depth.max() == pytest.approx(np.exp(-((x - 1) ** 2) / 8), rel=1e-4)
    assert drawn(plan, "travel")[0].get_xdata().tolist() == [-1, 0, 1]
    ((_, figure),) = envelope_figures(findings)
    titles = [axes.get_title().split()[0] for axes in figure.axes if axes.get_title()]
    assert titles == ["Greatest"] * 2 + ["Sagging", "Hogging"] * 2 + ["Greatest", "Least"]
    assert "not design moments" in figure.get_supxlabel()
