"""`passes`, `worst`, `threshold`, `risk`, the summary and the report tell one story."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

import soilsweep
from soilsweep.analysis.summary import write_summary
from soilsweep.report.page import write_report
from support import realistic
from support.running import stored

DRAWS = 32
LONG = pytest.mark.long


def beam_on_springs(seed):
    study = realistic.beam(seed)
    study["model"] |= {"tension": False, "weight": 0}
    study["loads"].append(
        {"type": "moment", "M": 0.45 * study["model"]["length"] * study["loads"][0]["P"]}
    )
    return study | {"ground": {"type": "winkler", "k_s": 30}}


def sampled(make, seed):
    """Sweep the size of a study's first load, and draw that of its last."""
    study = make(seed)
    study["at"] = dict.fromkeys(study["at"], 0)
    first, *others = study["loads"]
    last = others[-1] if others else dict(first)
    study["loads"] = [first, *others[:-1], last]
    swept, drawn = (next(key for key in ("P", "q", "M") if key in load) for load in (first, last))
    last[drawn] = {"normal": {"mean": last[drawn], "sd": 0.4 * abs(last[drawn])}}
    first[swept] = [first[swept] * factor for factor in (0.5, 1, 2)]
    if study["model"]["type"] in ("beam", "raft"):  # so that the verdict is that of the peaks
        study["model"].setdefault("tension", True)
    return study | {"sample": {"count": DRAWS, "seed": seed}}, f"load1_{swept}"


@pytest.mark.parametrize(
    ("make", "seed", "keys"),
    [
        (beam_on_springs, 1, ("w", "p")),
        (beam_on_springs, 3, ("M", "Q")),
        (partial(realistic.rings, kind="plate"), 1, ("w", "p")),
        pytest.param(partial(realistic.plan, kind="settlement", most=2), 2, ("w",), marks=LONG),
        (partial(realistic.half_plane, most=2), 1, ("w", "sigma_z")),
        (realistic.assumed_reaction, 1, ("w", "M")),
        (realistic.measured_beam, 1, ("p",)),
    ],
)
def test_every_answer_agrees(tmp_path, make, seed, keys):
    study, swept = sampled(make, seed)
    free = soilsweep.solve(study)
    limits = {key: float(f"{abs(free[f'{key}_peak']).quantile(0.7).item():.3g}") for key in keys}
    path = stored(study | {"limits": limits}, tmp_path)
    utilisation = np.max([abs(free[f"{key}_peak"]) / limits[key] for key in keys], axis=0)
    passing = utilisation <= 1  # (swept, sample)
    counts = [passing.sum(), (utilisation > 1).sum(), np.isnan(utilisation).sum()]
    assert min(counts[:2]) > 0

    row = soilsweep.passes(path).iloc[-1]
    assert row[["pass", "fail", "no_answer"]].tolist() == counts
    assert row["utilisation"] == pytest.approx(np.nanmax(utilisation))
    worst = [soilsweep.worst(path, key)["value"].abs().max() / limits[key] for key in keys]
    assert max(worst) == pytest.approx(row["utilisation"])

    levels = 100 * np.arange(2, DRAWS - 2) / (DRAWS - 1)  # each is one draw
    risk = soilsweep.risk(path, percentiles=levels)
    assert risk["pass"].tolist() == passing.mean(axis=1).tolist()
    ranked = risk.filter(like="utilisation_p").to_numpy()
    np.testing.assert_array_equal(
        ranked <= 1, np.arange(2, DRAWS - 2) < passing.sum(axis=1)[:, None]
    )

    crossings = soilsweep.threshold(path, swept, at={"sample": "0:5"})
    for draw, rows in crossings.groupby("sample"):
        changes = np.count_nonzero(np.diff(passing[:, draw]))
        assert rows["passes"].count() == changes
        assert (rows["outcome"] == "always passes").all() == passing[:, draw].all()

    write_summary(path, tmp_path)
    verdicts = pd.read_csv(tmp_path / "summary.csv")["verdict"]
    assert (verdicts == "pass").tolist() == passing.ravel().tolist()
    write_report(path, tmp_path, [])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{counts[0]} of {3 * DRAWS} cases pass, and {counts[1]} fail." in page
    governing = re.search(r"Governing case: .*sample = (\d+).*; utilisation (.*?)\.</p>", page)
    assert int(governing[1]) == row["sample"]
    assert float(governing[2]) == pytest.approx(row["utilisation"], rel=1e-3)


@pytest.mark.parametrize("seed", [1, 3])
def test_the_probability_at_a_threshold_is_the_one_that_risk_gives_there(seed):
    study, swept = sampled(beam_on_springs, seed)
    study["limits"] = {"w": abs(soilsweep.solve(study).w_peak).quantile(0.7).item()}
    table = soilsweep.threshold(soilsweep.solve(study), swept, share=0.6).dropna(subset="passes")
    value, side = table.iloc[0][[f"{swept} [kN]", "passes"]]
    study["loads"][0]["P"] = [value * 0.9999, value * 1.0001]
    below, above = soilsweep.risk(soilsweep.solve(study))["pass"] >= 0.6
    assert (below, above) == (side == "below", side == "above")
