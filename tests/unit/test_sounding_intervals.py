"""Soundings whose rows are intervals of depth."""

import pytest

from soilsweep.errors import UserError
from soilsweep.study.load import load_study
from support.soundings import circle_on, holes_of, quietly
from support.tables import written


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("From (m),To (m),qc\n0,1,6\n1,2,1\n2,3,9\n", {}),
        ("Top [cm],Base [cm],qc\n200,300,9\n0,100,6\n100,200,1\n", {}),
        ("From,To,qc\n0,-1,6\n-1,-2,1\n-2,-3,9\n", {}),
        ("Depth,qc\n0-1,6\n1-2,1\n2-3,9\n", {}),
        ("Top level,Base level,qc\n10,9,6\n9,8,1\n8,7,9\n", {"ground_level": 10}),
    ],
)
def test_a_reading_is_at_the_middle_of_its_interval(tmp_path, text, keys):
    hole = holes_of({"file": written(tmp_path, text)} | keys)["table"]
    assert (hole.depth.tolist(), hole.readings.tolist()) == ([0.5, 1.5, 2.5], [6, 1, 9])


def test_penetration_tests_of_several_holes(tmp_path):
    text = "Hole,From,To,N\nA,1,1.5,8\nA,3,3.2,50/75\nB,1,1.5,4\nB,3,3.5,6\n"
    holes = holes_of(written(tmp_path, text), E_per_N=1)
    assert (holes["A"].depth.tolist(), holes["A"].refusals) == ([1.25, 3.1], (3.1,))
    assert holes["B"].readings.tolist() == [4, 6]


@pytest.mark.parametrize("ends", [(0, 0.5, 6, 7), (0, 4, 8, 12), (0, 1, 2, 3)])
def test_intervals_settle_as_the_layers_that_they_are(tmp_path, ends):
    rows = list(zip(ends, ends[1:], (8, 12, 1), strict=False))
    text = "From,To,qc\n" + "".join(f"{top},{bottom},{qc}\n" for top, bottom, qc in rows)
    study = circle_on(written(tmp_path, text), radius=3, below="rock")
    layers = [{"thickness": bottom - top, "E_z": 2.5 * qc, "nu": 0.3} for top, bottom, qc in rows]
    layered = study | {"ground": {"type": "layered", "layers": layers}}
    assert quietly(study).w.item() == pytest.approx(quietly(layered).w.item(), rel=0.005)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("From,To,qc\n0,1,6\n1,,2\n", "line 3: bottom: .* needs its end"),
        ("From,To,qc\n0,2,6\n1,3,2\n", "overlaps"),
        ("From,To,qc\n0,1,6\n1,2,2\n2,3,4\n0,1,3\n1,2,4\n", "the depths start again"),
        ("From,qc\n0,6\n1,2\n", "nor both top and bottom"),
    ],
)
def test_intervals_in_doubt_are_refused(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        holes_of(written(tmp_path, text))


def test_one_end_taken_for_the_depth_is_warned_of(tmp_path):
    file = written(tmp_path, "From,To,qc\n0,1,6\n1,2,1\n")
    study = load_study(circle_on({"file": file, "columns": {"depth": "From"}}))
    assert "'To' is not used" in study.source.warnings[0]
