"""Unless a study says `tension: true`, no finite structure passes because the ground pulls."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import soilsweep
from soilsweep.analysis.summary import write_summary
from soilsweep.status import Cause
from soilsweep.study.verdict.rule import Verdict
from support import rafts
from support.running import call, stored
from support.studies import saved, springs

ECCENTRICITIES = [0.5, 2, 3.5]  # on a base of 6 m: within the kern, beyond it, and off the base
RIGID_BEAM = {"type": "beam", "EI": 1e10, "width": 4, "length": 6}


def footing(model, e=ECCENTRICITIES, limit=1000, **keys):
    """A rigid base of 6 m by 4 m on springs, under 1,200 kN at some eccentricities."""
    moment = e if isinstance(e, dict) else (1200 * np.array(e)).tolist()
    if model == "raft":
        study = rafts.study([rafts.column(P=1200, M_toward_x=moment)], **rafts.RIGID, **keys)
    else:
        loads = [{"type": "moment", "M": moment}, {"type": "point", "P": 1200}]
        study = {"model": RIGID_BEAM | keys, "ground": rafts.SPRINGS, "loads": loads}
    return study | {"limits": {"p": limit}}


def linear_pressure(e):
    return 1200 / 24 * (1 + 6 * np.array(e) / 6)


def tensionless_pressure(e):
    return 2 * 1200 / (3 * 4 * (3 - e))


@pytest.mark.parametrize("model", ["beam", "raft"])
def test_a_footing_beyond_its_kern(model):
    cube = soilsweep.solve(footing(model, limit=180))
    np.testing.assert_allclose(cube.p_max, linear_pressure(ECCENTRICITIES), rtol=5e-3)
    assert cube.demand_p[:2].values == pytest.approx([75, tensionless_pressure(2)], rel=5e-3)
    assert cube.demand_p_lift_off.values.tolist() == [0, 1, 0]
    assert cube.demand_cause.values.tolist() == [1, 1, Cause.HELD_BY_TENSION]
    assert cube.verdict.values.tolist() == [Verdict.PASS, Verdict.FAIL, Verdict.FAIL]


@pytest.mark.parametrize("model", ["beam", "raft"])
def test_one_that_topples_has_no_answer_unless_the_study_asks_for_tension(model, tmp_path):
    left_out, asked = footing(model, 3.5), footing(model, 3.5, tension=True)
    cube, bonded = soilsweep.solve(left_out), soilsweep.solve(asked)
    assert (cube.verdict, bonded.verdict) == (Verdict.NO_ANSWER, Verdict.PASS)
    xr.testing.assert_equal(cube[["w_peak", "p_min"]], bonded[["w_peak", "p_min"]])
    for each in (cube, bonded):  # the study that a cube carries means the same
        assert soilsweep.solve(json.loads(each.attrs["study"])).verdict == each.verdict
    done = call("solve", saved(left_out, tmp_path / "tower.yaml"))
    assert done.status == 1
    assert done.out.startswith("tower: no case has an answer (1 case)\n  1 held only by ground")


def test_a_mean_pressure_does_not_hide_that_a_pad_topples():
    pad = {"size_x": 2, "size_y": 2, "thickness": 0.8, "averaging": 1.5}
    study = rafts.study([rafts.column(P=300, M_toward_x=[30, 330])], rafts.HALF_SPACE, **pad)
    cube = soilsweep.solve(study | {"limits": {"w": 25}})
    assert (cube.p_min > 0).all()
    assert cube.edge_pulls.values.tolist() == [0, 1]
    assert cube.demand_cause.values.tolist() == [1, Cause.HELD_BY_TENSION]  # e is 1.1 m of 1


def test_the_summary_the_threshold_and_a_later_limit_agree(tmp_path):
    cube = stored(footing("beam"), tmp_path)
    write_summary(cube, tmp_path)
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["verdict"].tolist() == ["pass", "pass", "no_answer"]
    assert summary["note"][2].startswith("held only by ground that pulls")
    root = soilsweep.threshold(cube, "load1_M", limits={"p": 160})["load1_M [kN*m]"].item()
    assert tensionless_pressure(root / 1200) == pytest.approx(160, rel=1e-4)
    later = soilsweep.query(cube, "utilisation_w", limits={"w": 10})["utilisation_w"]
    assert later[1] == pytest.approx(tensionless_pressure(2) / 20 / 10, rel=1e-4)


def test_a_draw_that_topples_counts_as_a_collapse():
    study = footing("beam", {"uniform": {"min": 0, "max": 4800}}, 1e6) | {"sample": {"count": 16}}
    cube = soilsweep.solve(study)
    toppled = int((cube.load1_M > 3 * 1200).sum())
    found = soilsweep.risk(cube).iloc[0]
    assert (found["pass"], found["collapsed"]) == (1 - toppled / 16, toppled) == (0.75, 4)


def test_an_infinite_beam_is_judged_as_it_is_solved():
    study = springs() | {"limits": {"M": 100}}
    assert "demand_M" not in soilsweep.solve(study)
    study["model"]["length"] = [100, "inf"]
    assert soilsweep.solve(study).demand_M_lift_off.values.tolist() == [1, 0]


def test_a_cube_of_an_old_format_warns_that_it_was_not_checked():
    cube = soilsweep.solve(footing("beam", tension=True))
    with pytest.warns(UserWarning, match="only a pull of the ground holds"):
        soilsweep.passes(cube.assign_attrs(format_version=2))
