"""An output with one number for each item of a list, from the solver to the report."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import soilsweep
from soilsweep.grounds.winkler import Winkler
from soilsweep.models import MODELS
from soilsweep.models.base import Extremes, Model, Solution
from soilsweep.models.spectral.loads import LOADS
from soilsweep.models.spectral.stations import CARTESIAN
from soilsweep.parameters import Items, Output, Part, choice, declare, number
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
        return 0.1  # so that a few cases make several blocks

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


@pytest.fixture(autouse=True)
def table_model(monkeypatch):
    monkeypatch.setitem(MODELS, "table", "table:Table")
    monkeypatch.setitem(sys.modules, "soilsweep.models.table", SimpleNamespace(Table=Table))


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
