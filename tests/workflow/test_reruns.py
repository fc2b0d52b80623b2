"""After an edit, only new cases are solved, and the cube is the one that a fresh run would give."""

import copy
import math
import random
import shutil

import numpy as np
import pytest

import soilsweep
from soilsweep.study import evaluate
from soilsweep.sweep import blocks, keeping, provenance
from soilsweep.sweep.keeping import boxes_of
from soilsweep.workflow.studies import read_studies
from support.running import TO_CUBE, drafted, paused, run, stored
from support.studies import ROOT, hetenyi, raft, saved, several_blocks, springs

BEAM = springs(k_s=[10, 20, 40], P=[100, 200]) | {"limits": {"w": 2}}
DRAWN = springs(k_s={"lognormal": {"mean": 20, "cov": 0.3}}, P={"normal": {"mean": 100, "cov": 2}})
DRAWN["sample"] = {"count": 8, "seed": 1, "correlation": [["k_s", "column_P", 0.4]]}
ROWS = springs() | {"cases": {"label": ["a", "b"], "k_s": [10, 20], "column_P": [100, 200]}}
del ROWS["ground"]["k_s"], ROWS["loads"][0]["P"]
COMBINED = springs(k_s=[10, 20]) | {
    "loads": [{"type": "point", "P": 100}, {"type": "point", "P": 50, "x": 1, "action": "live"}],
    "combinations": {"sls": {"factors": {"dead": 1, "live": 1}, "limits": {"w": 2}}},
}
ULS = {"factors": {"dead": 1.35, "live": 1.5}}
GROUNDS = springs() | {"ground": [{"type": "winkler", "name": n, "k_s": ord(n)} for n in "ab"]}
SLAB = {
    "model": {
        "type": "raft",
        "size_x": 6,
        "size_y": 4,
        "thickness": 0.5,
        "E_c": 30000,
        "nu_c": 0.2,
    },
    "ground": {"type": "winkler", "k_s": [20, 40]},
    "loads": [{"type": "rectangle", "P": [500, 800], "size_x": 0.5, "size_y": 0.5, "x": 1}],
    "at": {"x": [0, 1], "y": [0]},
    "limits": {"w": 1.5},
}


def edited(study, **changes):
    """Return a study with keys like ground__k_s changed, or removed by None."""
    study = copy.deepcopy(study)
    for path, value in changes.items():
        *parents, last = [int(key) if key.isdecimal() else key for key in path.split("__")]
        section = study
        for key in parents:
            section = section[key]
        section[last] = value
        if value is None:
            del section[last]
    return study


def holes(**qc):
    listed = [{"hole": name, "depth": [1, 2, 3], "qc": [each] * 3} for name, each in qc.items()]
    return raft() | {"ground": {"type": "sounding", "file": listed, "E_per_qc": 3, "nu": 0.3}}


@pytest.fixture
def rerun(tmp_path, monkeypatch):
    """Return a function that stores a study, compares it with a fresh one, and counts the work."""
    counts, solve = [], evaluate.solve_at

    def counting(study, indices):
        counts.append(math.prod(map(len, indices)))
        return solve(study, indices)

    def solved(study):
        counts.clear()
        cube = stored(study, tmp_path / "study")
        count = sum(counts)
        assert_within_error(soilsweep.open_cube(cube).load(), soilsweep.solve(study))
        return count

    for module in (evaluate, keeping):
        monkeypatch.setattr(module, "solve_at", counting)
    return solved


def assert_within_error(found, fresh):
    assert found.coords.equals(fresh.coords)
    assert found.attrs == fresh.attrs
    assert list(found.data_vars) == list(fresh.data_vars)
    error = np.nanmax((found.error + fresh.error).values, initial=1e-10)
    for name, expected in fresh.data_vars.items():
        field = fresh.get(name.removesuffix("_min").removesuffix("_max") + "_peak", expected).values
        scale = 1 if name == "error" else np.abs(field[np.isfinite(field)]).max(initial=0)
        if "_peak_" not in name or error < 1e-6:  # a flat peak's place is less sure than its size
            np.testing.assert_allclose(found[name], expected, 0, error * scale, err_msg=name)


QUICK = {
    "a title and limits": (BEAM, {"title": "New", "limits": {"w": [1, 3], "M": 90}}, 0),
    "values anywhere": (BEAM, {"ground__k_s": [40, 15, 10], "loads__0__P": [50, 200, 100]}, 5),
    "a fixed number": (BEAM, {"model__EI": 2e5}, 6),
    "rows": (ROWS, {"cases": {"label": ["a", "c"], "k_s": [10, 20], "column_P": [200, 200]}}, 1),
}
SLOW = {
    "a station": (BEAM, {"at__x": [-2, -1, 1, 3]}, 6),
    "more draws": (DRAWN, {"sample__count": 13}, 5),
    "no limits": (BEAM, {"limits": None}, 0),
    "a limit that was swept": (edited(BEAM, limits__w=[1, 2]), {"limits__w": 3}, 0),
    "a name": (BEAM, {"loads__0__name": "pier"}, 0),
    "a default typed in": (BEAM, {"loads__0__x": 0, "title": "New"}, 0),
    "another unit": (BEAM, {"loads__0__P": ["0.1 MN", "0.3 MN"]}, 3),
    "a number becomes an axis": (BEAM, {"model__EI": [3e5, 1e5]}, 6),
    "an axis becomes a number": (BEAM, {"ground__k_s": 20}, 0),
    "down to one case": (BEAM, {"ground__k_s": 20, "loads__0__P": 200}, 0),
    "one case": (springs(), {"title": "New"}, 0),
    "up from one case": (springs(), {"ground__k_s": [10, 20]}, 1),
    "the last digit": (BEAM, {"ground__k_s": [10, 20, math.nextafter(40, 41)]}, 2),
    "axes side by side": (
        BEAM,
        {"ground__k_s": [40, 5], "together": {"t": ["k_s", "column_P"]}},
        1,
    ),
    "rows become axes": (
        ROWS,
        {"cases": None, "ground": BEAM["ground"], "loads": BEAM["loads"]},
        4,
    ),
    "a load's type": (BEAM, {"loads__0": {"type": "moment", "M": [100, 200]}}, 6),
    "another load": (BEAM, {"loads": [*BEAM["loads"], {"type": "point", "P": 9, "x": 1}]}, 6),
    "stations reordered": (BEAM, {"at__x": [2, 1, -1, -2]}, 6),
    "an optional key": (BEAM, {"model__length": 30}, 6),
    "a choice": (edited(BEAM, model__length=8), {"model__tension": False}, 6),
    "a choice added": (
        edited(BEAM, model__length=8, model__tension=False),
        {"model__tension": [True, False]},
        6,
    ),
    "peaks alone": (edited(BEAM, at=None), {"ground__k_s": [10, 30]}, 2),
    "fields after peaks alone": (edited(BEAM, at=None), {"at": {"x": [0]}}, 6),
    "a seed": (DRAWN, {"sample__seed": 2}, 8),
    "a correlation": (DRAWN, {"sample__correlation": None}, 8),
    "a distribution": (DRAWN, {"ground__k_s__lognormal__cov": 0.2}, 8),
    "draws out of range": (
        edited(DRAWN, ground__k_s={"normal": {"mean": 20, "cov": 2}}),
        {"sample__count": 16},
        8,
    ),
    "a combination": (COMBINED, {"combinations": {"uls": ULS} | COMBINED["combinations"]}, 2),
    "a combination's limit": (COMBINED, {"combinations__sls__limits": {"w": [1, 9]}}, 0),
    "a factor": (
        edited(COMBINED, combinations__uls=ULS),
        {"combinations__uls__factors__live": 2},
        2,
    ),
    "an action": (
        edited(COMBINED, combinations={"uls": ULS}),
        {"loads__0__action": "live", "loads__1__action": "dead"},
        2,
    ),
    "a group's places": (
        edited(BEAM, loads__0__group="crane", groups={"crane": {"x": [0, 1]}}),
        {"groups__crane__x": [0, 0.5, 1]},
        6,
    ),
    "grounds swap names": (GROUNDS, {"ground__0__name": "b", "ground__1__name": "a"}, 0),
    "one ground of two": (GROUNDS, {"ground__1__k_s": 5}, 1),
    "a second ground": (springs(k_s=ord("b")), {"ground": GROUNDS["ground"]}, 1),
    "holes": (holes(A=5, B=8), {"ground": holes(C=3, A=8, B=9)["ground"]}, 2),
    "a plate": (raft(E_z=[10, 30], k_E=[0.1, 2]), {"ground__E_z": [10, 20, 30]}, 2),
    "a raft": (SLAB, {"ground__k_s": [20, 30, 40], "loads__0__P": [500, 800, 900]}, 5),
    "a raft's tolerance": (SLAB, {"model__tolerance": 0.01}, 4),
}


@pytest.mark.parametrize(
    ("study", "changes", "new"),
    [pytest.param(*each, id=name) for name, each in QUICK.items()]
    + [pytest.param(*each, id=name, marks=pytest.mark.long) for name, each in SLOW.items()],
)
def test_an_edit_solves_just_the_new_cases(tmp_path, rerun, study, changes, new):
    stored(study, tmp_path / "study")
    (job,) = read_studies([saved(edited(study, **changes), tmp_path / "study.yaml")], tmp_path)
    assert rerun(edited(study, **changes)) == new == sum(job.new)


def test_kept_cases_are_judged_by_the_new_limit(tmp_path):
    stored(BEAM, tmp_path)
    cube = soilsweep.open_cube(stored(edited(BEAM, limits__w=1.5), tmp_path))
    w = hetenyi(cube.k_s, cube.column_P)[0].transpose(*cube.verdict.dims)
    np.testing.assert_allclose(cube.utilisation, w / 1.5, rtol=1e-8)
    np.testing.assert_array_equal(cube.verdict, np.where(w > 1.5, 2, 1))


@pytest.fixture
def pairs_of_cases(monkeypatch):
    """Make a block of each two cases of BEAM."""
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 800)


@pytest.mark.long
@pytest.mark.parametrize("damage", ["flipped", "lost", "misplaced"])
def test_a_damaged_chunk_is_solved_again(tmp_path, rerun, pairs_of_cases, damage):
    chunk = stored(BEAM, tmp_path / "study") / "M/c/1/0/0"
    data = bytearray(chunk.read_bytes())
    data[6] ^= 1
    chunk.unlink()
    if damage != "lost":
        chunk.write_bytes(
            data if damage == "flipped" else (chunk.parents[2] / "0/0/0").read_bytes()
        )
    assert rerun(BEAM | {"title": "New"}) == 2


@pytest.mark.long
def test_blocks_that_were_finished_before_kills_and_edits_are_kept(tmp_path, rerun, pairs_of_cases):
    folder = tmp_path / "study"
    stored(edited(BEAM, ground__k_s=[5]), folder)
    drafted(BEAM, folder, slice(2))
    drafted(edited(BEAM, ground__k_s=[80, 10, 90]), folder, slice(1))
    assert rerun(edited(BEAM, ground__k_s=[5, 10, 20, 40, 80, 90])) == 4
    assert not (folder / ".building").exists()


@pytest.mark.long
def test_another_solvers_cube_is_solved_again(tmp_path, rerun, monkeypatch):
    stored(BEAM, tmp_path / "study")
    monkeypatch.setattr(provenance, "solver_hash", lambda _: "another")
    assert rerun(BEAM) == 6


@pytest.mark.long
def test_a_cube_of_format_1_is_solved_again(tmp_path):
    shutil.unpack_archive(ROOT / "tests/data/format-1.zip", tmp_path / "study")
    (job,) = read_studies([tmp_path / "study/cube.zarr"], tmp_path)
    assert sum(job.new) == job.cases == 8


def test_boxes_cover_each_missing_case_once():
    generator = np.random.default_rng(0)
    for share in (0, 0.2, 0.8, 1):
        mask, covered = generator.random((3, 4, 5)) < share, np.zeros((3, 4, 5))
        for box in boxes_of(mask, [1, 0, 2]):
            covered[np.ix_(*box)] += 1
        np.testing.assert_array_equal(covered, mask)
    two_axes_longer = np.ones((5, 6), dtype=bool)
    two_axes_longer[np.ix_([0, 2, 4], [1, 2, 5])] = False
    assert len(list(boxes_of(two_axes_longer, [0, 1]))) == 2


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_random_edits(rerun, monkeypatch, seed):
    """Each case is a point (EI, k_s, P), so sets tell how many are new."""
    pick, before = random.Random(seed), set()
    pools = {
        "model__EI": [1e5, 2e5],
        "ground__k_s": [10, 20, 30, 40],
        "loads__0__P": [50, 100, 150],
    }
    for step in range(8):
        monkeypatch.setattr(blocks, "_BLOCK_BYTES", pick.choice([800, 2000, 10**6]))
        axes = {key: pick.sample(pool, pick.randint(1, len(pool))) for key, pool in pools.items()}
        cases = [
            (EI, k, P)
            for EI in axes["model__EI"]
            for k in axes["ground__k_s"]
            for P in axes["loads__0__P"]
        ]
        study = BEAM | {"title": str(step), "limits": {"w": pick.uniform(0.5, 2)}}
        if pick.random() < 0.4:
            cases = pick.sample(cases, pick.randint(1, len(cases)))
            columns = dict(zip(["EI", "k_s", "column_P"], zip(*cases, strict=True), strict=True))
            study = edited(study, model__EI=None, ground__k_s=None, loads__0__P=None, cases=columns)
        else:
            study = edited(study, **{key: v if len(v) > 1 else v[0] for key, v in axes.items()})
        assert rerun(study) == len(set(cases) - before)
        before = set(cases)


@pytest.mark.long
def test_a_real_run_says_what_it_kept_and_forcing_keeps_nothing(tmp_path):
    def said(study, *flags):
        saved(study, tmp_path / "study.yaml")
        return run("run", "study.yaml", *TO_CUBE, *flags, cwd=tmp_path)

    assert "kept from" not in said(BEAM)
    assert "6 kept from earlier runs, 2 solved" in said(edited(BEAM, ground__k_s=[5, 10, 20, 40]))
    for flags in (["--forceall"], ["--forcerun", "plan"], ["--forcerun", "solve"]):
        assert "kept from" not in said(BEAM | {"title": flags[-1]}, *flags)
    assert "6 kept from earlier runs, 0 solved" in said(BEAM)


@pytest.mark.long
def test_a_kill_then_an_edit_in_shards(work):
    words = ("run", "study.yaml", "--cores", "2", *TO_CUBE)
    with paused(*words, cwd=work, target="*/receipts/4.json"):
        pass
    (before,) = read_studies([work / "study.yaml"], work / "results")
    finished = before.cases - sum(before.new)
    assert 0 < finished < before.cases

    study = edited(several_blocks(), ground__depth=[6, 3, 0])
    saved(study, work / "study.yaml")
    said = run(*words, "--config", "job_seconds=0.5", cwd=work)
    assert "solve-1-of-" in said
    assert f"{finished:,} kept from earlier runs, {9000 - finished:,} solved" in said
    assert_within_error(soilsweep.open_cube(work / "results/study").load(), soilsweep.solve(study))
