"""An output with one number for each item of a list, from the solver to the report."""

import json
import re
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import soilsweep
from soilsweep.analysis import summary
from soilsweep.analysis.view import View
from soilsweep.grounds.winkler import Winkler
from soilsweep.models import MODELS
from soilsweep.models.base import Extremes, Model, Solution
from soilsweep.models.spectral.loads import LOADS
from soilsweep.models.spectral.stations import CARTESIAN
from soilsweep.parameters import Items, Output, Part, choice, declare, number
from soilsweep.report.page import write_report
from soilsweep.status import Status, flag
from support.running import call, stored


@dataclass(frozen=True, kw_only=True, eq=False)
class Prop(Part):
    k: object = number("MN/m", "stiffness")


@dataclass(frozen=True, kw_only=True, eq=False)
class Table(Model):
    """A rigid square metre on springs and props, which overturns above 1,000 kN."""

    name = "table"
    grounds = (Winkler,)
    load_types = LOADS
    stations = (CARTESIAN, {"x": CARTESIAN["x"]})

    colour: str = choice(("red", "blue"), "changes nothing")
    props: tuple = declare(Items(Prop, "prop", "springs to a fixed base"), ())

    def structure(self):
        return None

    def seconds_per_case(self, problem):
        return 0.1 if problem.ground.k_s.size == 3 else 1e-5  # several blocks of the small grid

    def outputs(self, problem):
        force = Output("force", "kN", "force in the prop", field=False, per="prop")
        w = Output("w", "mm", "settlement", limit="w", downward=True)
        return (force, w) if self.props else (w,)

    def solve(self, problem):
        P = problem.loads[0].P
        w = P / (problem.ground.k_s + sum(prop.k for prop in self.props))
        values = {"w": w.reshape(w.shape + (1,) * len(problem.at))}
        if self.props:
            values["force"] = np.stack([prop.k * w for prop in self.props], axis=-1)
        extremes = Extremes(w, w, dict.fromkeys(problem.at, 0 * w), w < 0)
        return Solution(
            values, flag(P > 1000, Status.UPLIFT_OR_OVERTURNING), np.zeros(()), {"w": extremes}
        )


@pytest.fixture(scope="module", autouse=True)
def table_model():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(MODELS, "table", "table:Table")
        patch.setitem(sys.modules, "soilsweep.models.table", SimpleNamespace(Table=Table))
        yield


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return stored(study() | {"limits": {"w": 5}}, tmp_path_factory.mktemp("table"))


def study(k_s=(10, 60, 160), P=(100, 400, 2000), at=None, **model):
    """With k_s = 60 the props carry 10% and 30% of the load."""
    props = [{"name": "P-1", "k": 10}, {"k": 30}]
    return {
        "model": {"type": "table", "props": props} | model,
        "ground": {"type": "winkler", "k_s": list(k_s) if isinstance(k_s, tuple) else k_s},
        "loads": [{"type": "point", "name": "top", "P": list(P) if isinstance(P, tuple) else P}],
        "at": at or {"x": [0, 1, 2]},
    }


def test_it_is_labelled_by_the_names_as_typed():
    force = soilsweep.solve(study(colour=["red", "blue"]))["force"]
    assert force.dims == ("colour", "k_s", "top_P", "prop")
    assert force["prop"].values.tolist() == ["P-1", "prop2"]
    found = force.sel(colour="blue", k_s=60)
    np.testing.assert_allclose(found, [[10, 30], [40, 120], [np.nan, np.nan]])
    np.testing.assert_allclose(soilsweep.solve(study(60, 100))["force"], [10, 30])
    assert "prop" not in soilsweep.solve(study(props=[])).dims


def test_it_is_stored_and_verified(tmp_path):
    cube = stored(study(), tmp_path)
    xr.testing.assert_equal(soilsweep.open_cube(cube), soilsweep.solve(study()))
    assert call("verify", cube).status == 0
    max((cube / "force/c").rglob("*/*/0")).unlink()
    assert call("verify", cube).status != 0


def test_its_dimension_cannot_share_a_name():
    with pytest.raises(soilsweep.UserError, match="'Prop' and 'prop' would both be in the cube"):
        soilsweep.solve(study() | {"together": {"Prop": ["k_s", "top_P"]}})


@pytest.mark.parametrize("at", [{"x": [0]}, {"x": [0, 1]}, {"x": [0], "y": [0, 1]}])
def test_items_are_told_from_stations(at):
    whole = soilsweep.solve(study(at=at))
    for data in (whole, whole.sel(prop="P-1"), whole.sel(x=0), whole.drop_attrs(deep=False)):
        view = View(data)
        assert (view.stations, view.items, view.fields) == (tuple(at), ("prop",), ["w"])
    assert View(whole[["force", "status"]]).stations == ()


def test_query(cube):
    at = {"k_s": 60, "top_P": 100}
    table = soilsweep.query(cube, "force", at=at)
    assert table["prop"].tolist() == ["P-1", "prop2"]
    assert table["force [kN]"].tolist() == pytest.approx([10, 30])
    assert soilsweep.query(cube, at=at | {"prop": "prop2"})["force [kN]"].item() == 30
    assert len(soilsweep.query(cube, "w", "force", at=at)) == 3 * 2
    between = soilsweep.query(cube, "force", at=at | {"top_P": 200}, interpolate=True)
    assert between["force [kN]"].tolist() == pytest.approx([20, 60])
    assert soilsweep.query(cube).set_index("name")["kind"]["force"] == "per prop"


def test_conditions(cube):
    table = soilsweep.query(cube, "force", where="force > 70 and prop == 'P-1'")
    assert (table["force [kN]"].tolist(), table.attrs["left_out"]) == ([80], 3)
    assert soilsweep.query(cube, "w_peak", where="force > 100")["w_peak [mm]"].tolist() == [8, 4]
    assert soilsweep.passes(cube, where="force > 100").iloc[-1, 1:4].tolist() == [1, 1, 3]


def test_netcdf_keeps_each_variable_on_its_own_dimensions(cube, tmp_path):
    assert call("query", cube, "w", "force", "-o", tmp_path / "both.nc").status == 0
    with xr.open_dataset(tmp_path / "both.nc") as written:
        xr.testing.assert_equal(written[["w", "force"]], soilsweep.solve(study())[["w", "force"]])


def test_worst_names_the_item(cube):
    table = soilsweep.worst(cube, "force")
    assert table[["value", "prop"]].to_numpy().tolist() == [[240, "prop2"], [5, "P-1"]]
    assert soilsweep.worst(cube, by="prop")["value"].tolist() == [80, 240, 5, 15]


def test_statistics_need_one_item(cube):
    uniform = {"uniform": {"min": 100, "max": 200}}
    sampled = soilsweep.solve(study(60, uniform) | {"sample": {"count": 64}})
    for question in (soilsweep.risk, soilsweep.sensitivity):
        with pytest.raises(soilsweep.UserError, match=r"force needs one prop .* --at prop=P-1"):
            question(sampled, "force")
    risk = soilsweep.risk(sampled.sel(prop="prop2"), "force")
    assert risk["force_p50 [kN]"].item() == pytest.approx(45, rel=0.01)
    assert len(soilsweep.sensitivity(cube, "force", at={"prop": "P-1"})) == 2
    with pytest.raises(soilsweep.UserError, match="leave out --at prop"):
        soilsweep.threshold(cube, "k_s", at={"prop": "P-1"})
    found = soilsweep.threshold(cube, "k_s", at={"top_P": 400})
    assert found["k_s [MN/m^3]"].item() == pytest.approx(40)


def test_sobol_indices_are_those_of_the_item_picked():
    props = [{"name": name, "k": {"uniform": {"min": 1, "max": 2}}} for name in "ab"]
    sampled = soilsweep.solve(study(1000, 100, props=props) | {"sample": {"count": 64}})
    for name in "ab":
        table = soilsweep.sensitivity(sampled, "force", at={"prop": name})
        assert table["parameter"][0] == f"{name}_k"


def test_diff(cube):
    def differences(props):
        return soilsweep.diff(cube, soilsweep.solve(study(props=props))).set_index("name")

    swapped = differences([{"name": "P-1", "k": 30}, {"name": "new", "k": 10}])
    assert swapped["difference"]["force"] == 160
    assert swapped["where"]["force"].endswith("prop = P-1")
    assert "w" in differences([{"name": "new", "k": 1}]).index
    assert differences([])["where"]["force"] == "in one cube only"


def test_plot(cube):
    (axes,) = soilsweep.plot(cube, "force", x="k_s", at={"top_P": 100}).axes
    assert [line.get_label() for line in axes.lines] == ["prop = P-1", "prop = prop2"]
    many = soilsweep.solve(study(60, 100, props=[{"k": 1}] * 20))
    (line,) = soilsweep.plot(many, "force").axes[0].lines
    assert (len(line.get_ydata()), line.get_marker()) == (20, "o")


@pytest.mark.parametrize("all_rows", [100, 1])
def test_the_summary_has_the_extremes(cube, tmp_path, monkeypatch, all_rows):
    monkeypatch.setattr(summary, "ALL_ROWS", all_rows)
    summary.write_summary(cube, tmp_path)
    table = pd.read_csv(tmp_path / "summary.csv", index_col=[0, 1]).filter(like="force")
    assert table.loc[60, 100].tolist() == [10, "P-1", 30, "prop2"]
    assert table.loc[60, 2000].isna().all()


def test_the_report_lists_the_governing_case(cube, tmp_path):
    write_report(cube, tmp_path, [])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    row = re.search("<tr><td>prop2</td>.*", page)[0]
    assert re.findall(r"(\d+) kN", row) == ["240", "15", "240"]
    explorer = json.loads(re.search('type="application/json">(.*?)</script>', page)[1])
    assert [axis["name"] for axis in explorer["axes"]] == ["k_s", "top_P"]
    assert [field["name"] for field in explorer["fields"]] == ["w"]
