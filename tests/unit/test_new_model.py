"""A new model is drawn, noted and checked by what it declares, whatever its keys are called."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import Rectangle

import soilsweep
from soilsweep.analysis.summary import write_summary
from soilsweep.analysis.view import View
from soilsweep.geometry import Box, Structure
from soilsweep.grounds.base import ElasticGround
from soilsweep.models import MODELS
from soilsweep.models.base import Model, Solution
from soilsweep.models.notes import Note
from soilsweep.models.spectral.loads import LOADS
from soilsweep.models.spectral.stations import CARTESIAN
from soilsweep.parameters import Items, Output, Part, declare, number
from soilsweep.report.sketch import sketch
from soilsweep.status import first_failure
from support.running import stored
from support.studies import raft


@dataclass(frozen=True, kw_only=True, eq=False)
class Hole(Part):
    side: object = number("m", "side")


@dataclass(frozen=True, kw_only=True, eq=False)
class Block(Model):
    """A square that settles by a thousandth of its side."""

    name = "block"
    grounds = (ElasticGround,)
    load_types = LOADS
    stations = (CARTESIAN,)
    notes = (Note("it sinks far", lambda values, scaled: values["mean"] > 10),)

    side: object = number("m", "side")
    voids: tuple = declare(Items(Hole, "void", "holes"), ())

    def structure(self):
        sides = [part.side.item() for part in (self, *self.voids)]
        outline, *voids = (Box.centred(0, side, 0, side) for side in sides)
        return Structure(outline, tuple(voids))

    def outputs(self, problem):
        return Output("w", "mm", "settlement", peak=False), Output(
            "mean", "mm", "mean", field=False
        )

    def solve(self, problem):
        w = self.side / 1000
        return Solution({"w": w[..., None, None], "mean": w}, first_failure(), np.zeros(()))


@pytest.fixture
def study(monkeypatch):
    monkeypatch.setitem(MODELS, "block", "block:Block")
    monkeypatch.setitem(sys.modules, "soilsweep.models.block", SimpleNamespace(Block=Block))
    model = {"type": "block", "side": [8, 12], "voids": [{"side": 3}]}
    return raft() | {"model": model, "at": {"x": [0, 1], "y": [0, 1]}}


def test_it_is_drawn_at_its_size_with_its_voids(study):
    plan, section = sketch(View(soilsweep.solve(study)), {"side": 1}).axes

    def rectangles(axes):
        return [patch.get_bbox().bounds for patch in axes.patches if isinstance(patch, Rectangle)]

    assert [(x, width) for x, _, width, _ in rectangles(section)] == [(-6, 12)]
    assert plan.patches[0].get_path().get_extents().bounds == (-6, -6, 12, 12)
    assert rectangles(plan)[0] == (-1.5, -1.5, 3, 3)


def test_its_notes_reach_the_summary(study, tmp_path):
    write_summary(stored(study, tmp_path), tmp_path)
    assert pd.read_csv(tmp_path / "summary.csv")["note"].fillna("").tolist() == ["", "it sinks far"]


def test_a_ground_that_needs_more_of_it_is_refused_on_loading(study):
    ground = {"type": "vlasov", "E_z": 20, "nu": 0.3, "H": 10}
    with pytest.raises(soilsweep.UserError, match=r"ground\.gamma: vlasov cannot be fitted.*block"):
        soilsweep.solve(study | {"ground": ground})
    assert (soilsweep.solve(study | {"ground": ground | {"gamma": 1}}).status == 1).all()


def test_a_model_must_declare_its_structure():
    assert {"structure", "outputs", "solve"} == Model.__abstractmethods__
