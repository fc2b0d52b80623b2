"""A verdict says what it rests on, and a case without an answer says why."""

import pytest

import soilsweep
from soilsweep.status import Cause, Status
from soilsweep.study.load import load_study
from support import rafts
from support.running import call, stored
from support.studies import saved

CLAY = {"E_z": 20, "nu": 0.3}
ON_ROCK = {"type": "layered", "layers": [CLAY | {"thickness": 9}]}
GRADED = {"type": "graded", "E_0": 10, "E_n": 2, "n": 1, "nu": 0.3}
PILES = [{"x": x, "k": 100} for x in (-2, 2)]


def mat(ground=rafts.HALF_SPACE, limits=("w",), **keys):
    study = rafts.study([{"type": "uniform", "q": 60}], ground, **{"unit_weight": 25} | keys)
    return study | {"limits": {key: 0.002 if key == "tilt" else 100 for key in limits}}


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (mat(), None),
        (mat(unit_weight=0), "weighs nothing"),
        (mat(ON_ROCK), "rock lies below the last layer"),
        (mat({"type": "layered", "layers": [CLAY]}), None),
        (mat(supports=PILES), "neither one another nor the soil"),
        (mat(rafts.SPRINGS, supports=PILES), None),
        (mat(rafts.HALF_SPACE | {"depth": [0, 7]}), "open excavation"),
        (mat(GRADED), "snitko is an estimate"),
        (mat(GRADED | {"theory": "elastic"}), None),
        (mat(limits=["tilt"]), "the same across the plan"),
        (mat(limits=["M_x"]), "leave out the twist"),
        (mat(limits=["p"]), "no check of bearing"),
    ],
)
def test_each_assumption_is_listed_only_where_it_applies(study, words):
    listed = load_study(study).verdict_assumptions
    assert [words in text for text in listed] == ([True] if words else [])


def test_they_reach_the_terminal(tmp_path):
    study = mat(ON_ROCK, unit_weight=0)
    printed = call("solve", saved(study, tmp_path / "mat.yaml")).out
    assert printed.count("  Assumption: ") == 2
    cube = stored(study, tmp_path / "mat")
    assert call("passes", cube).err.count("Assumption: ") == 2
    assert call("passes", cube, "--limit", "p=100").err.count("Assumption: ") == 3


def test_a_buried_raft_is_warned_of_an_open_excavation():
    (warning,) = load_study(mat(rafts.HALF_SPACE | {"depth": 7})).source.warnings
    assert "An open excavation is the ground below the base" in warning


def beam(loads=({"type": "point", "P": 1},), ground=rafts.SPRINGS, **keys):
    model = {"type": "beam", "EI": 1e5, "width": 1, "length": 6} | keys
    return {"model": model, "ground": ground, "loads": list(loads)}


@pytest.mark.parametrize(
    ("study", "cause", "words"),
    [
        (beam([{"type": "point", "P": 1, "x": [0, 4]}]), Cause.LOAD_OFF_STRUCTURE, "a load is not"),
        (beam(supports=[{"x": [0, 4]}]), Cause.SUPPORT_OFF_STRUCTURE, "a support is not"),
        (beam(supports=[{"x": [0, 1]}, {"x": 1}]), Cause.COINCIDENT_SUPPORTS, "at one place"),
        (beam([{"type": "line", "q": 1, "start": [0, 2], "end": 1}]), Cause.REVERSED_LOAD, "ends"),
        (beam(ground=ON_ROCK | {"depth": [1, 9]}), Cause.IN_ROCK, "in the rock"),
        (rafts.study([rafts.column([0, 2.9])]), Cause.LOAD_OFF_STRUCTURE, "a load is not"),
        (mat(supports=[{"x": [0, 2.9]}]), Cause.SUPPORT_OFF_STRUCTURE, "a support is not"),
        (mat(rafts.SPRINGS, cutouts=[rafts.area(0, 0, 1, [0, 5])]), Cause.CUT_IN_TWO, "one piece"),
    ],
)
def test_impossible_geometry_names_its_cause(study, cause, words, tmp_path):
    cube = soilsweep.solve(study)
    assert cube.status.values.tolist() == [Status.OK, Status.IMPOSSIBLE_GEOMETRY]
    assert cube.cause.values.tolist() == [Status.OK, cause]
    second_line = call("solve", saved(study, tmp_path / "study.yaml")).out.splitlines()[1]
    assert second_line.startswith("  1 impossible geometry: ")
    assert words in second_line
