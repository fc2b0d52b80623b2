"""The figures and the explorer of stresses at depth."""

import base64

import numpy as np
import pytest

import soilsweep
from soilsweep.analysis.view import View
from soilsweep.report.answer import flagged
from soilsweep.report.bulbs import bulb_figures
from soilsweep.report.explorer import explorer_data
from soilsweep.report.findings import Findings


@pytest.fixture(scope="module")
def findings():
    study = {
        "model": {"type": "settlement"},
        "ground": {"type": "halfspace", "E_z": 20, "nu": 0.3, "k_E": [0.1, 1]},
        "loads": [{"type": "circle", "q": 100, "radius": 1, "x": 1, "y": 2}],
        "at": {"x": [-1, 0, 1, 3], "y": [0, 2, 5], "z": [1, 8]},
        "limits": {"distortion": 0.002},
    }
    return Findings(View(soilsweep.solve(study)))


def test_the_bulb_passes_through_the_load_and_reaches_boussinesq_s_depth(findings):
    _, figure = next(bulb_figures(findings))
    assert "at y = 2 m" in figure.get_label()
    axes = figure.axes[0]
    lines = axes.collections[1]
    contour = lines.get_paths()[list(lines.levels).index(10)].vertices
    x, z = contour[contour[:, 1].argmax()]
    assert (x, z) == pytest.approx((1, (0.9 ** (-2 / 3) - 1) ** -0.5), abs=0.04)
    assert axes.yaxis_inverted()


def test_the_explorer_slides_a_section_along_y(findings):
    data = explorer_data(findings)
    assert [(axis["name"], axis["start"]) for axis in data["axes"]] == [("k_E", 1), ("y", 1)]
    assert [station["label"] for station in data["stations"]] == ["x [m]", "z [m]"]
    values = {name: np.frombuffer(base64.b64decode(text)) for name, text in data["values"].items()}
    assert values["status"].tolist() == [2, 2, 2, 1, 1, 1]
    assert values["sigma_z"].reshape(2, 3, 4, 2)[1, 1, 2, 0] == pytest.approx(100 * (1 - 2**-1.5))


def test_a_limit_on_an_infinite_slope_names_the_remedy(findings):
    assert any("give the model a gauge" in flag["reason"] for flag in flagged(findings))
