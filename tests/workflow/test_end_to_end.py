"""The real workflow, from study files to reports, and what makes it run again."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import soilsweep
from support.running import TO_CUBE, assert_same_values, call, run, stamps
from support.studies import hetenyi, raft, saved, springs

ODD = 'o\'dd "näme" $(touch pwned) {x}'
TITLE = '=1+1 <script>alert("$x$")</script>'


@pytest.mark.long
def test_life_of_two_studies(tmp_path):
    out = tmp_path / "rés 'ults' {a}"
    first = raft(k_E=[0.1, 1, 2], E_z=[10, 20]) | {"title": TITLE}
    paths = saved(first, tmp_path / f"{ODD}.yaml"), saved(springs(), tmp_path / "beam.yaml")
    command = ("run", *paths, "--out", out)

    said = run(*command, cwd=tmp_path)
    assert "6 cases, 2 without an answer" in said
    assert "2 inadmissible material" in said
    assert out.name in said.splitlines()[-1]
    assert not list(tmp_path.rglob("pwned"))
    _check_cube(out / ODD / "cube.zarr", first)
    _check_summaries(out)
    for page in (out / "index.html", out / ODD / "report.html"):
        assert "<script>alert" not in page.read_text()
        assert "&lt;script&gt;alert" in page.read_text()
    assert len(list((out / ODD / "figures").glob("*.png"))) >= 3

    before = stamps(out)
    assert "Nothing to be done" in call(*command).out
    assert stamps(out) == before

    # Elsewhere, and without Snakemake's records, a changed study is still seen, and it alone.
    moved = out.rename(tmp_path / "moved")
    for records in (".soilsweep", ".snakemake"):
        shutil.rmtree(moved / records)
    (moved / "beam/notes.txt").write_text("mine")
    (moved / "beam/summary.csv").write_text("edited by hand")
    (moved / "beam/figures/sketch.png").write_text("annotated")
    (moved / "beam/figures/profiles_mine.png").write_text("mine")
    (moved / "beam/.made/report.json").write_bytes(b"")  # as after a power cut
    for folder in ("beam/.building", "beam/cube.zarr/w", "beam/.made", ODD):
        (moved / folder).mkdir(exist_ok=True)
        (moved / folder / ".DS_Store").touch()
    before = stamps(moved / ODD)
    for path in moved.glob(".alias-*/cube.done"):  # as a copy may leave it
        path.touch()
    (moved / "index.html").write_text((moved / "index.html").read_text().replace("Studies", "Site"))
    saved(springs(k_s=40) | {"limits": {"w": 0.6}}, paths[1])
    run("run", *paths, "--out", moved, cwd=tmp_path)
    assert stamps(moved / ODD) == before
    assert float(soilsweep.open_cube(moved / "beam").w_peak) == pytest.approx(hetenyi(k_s=40)[0])
    assert "The case fails." in (moved / "index.html").read_text()
    assert "Site" in (moved / "index.edited-1.html").read_text()
    assert pd.read_csv(moved / "beam/summary.csv")["verdict"].tolist() == ["fail"]
    assert (moved / "beam/notes.txt").read_text() == "mine"
    assert (moved / "beam/summary.edited-1.csv").read_text() == "edited by hand"
    assert (moved / "beam/figures/sketch.edited-1.png").read_text() == "annotated"
    assert (moved / "beam/figures/profiles_mine.png").read_text() == "mine"


def _check_cube(path, study):
    with warnings.catch_warnings(action="error"):
        cube = xr.open_zarr(path).load()
    assert all({"units", "long_name"} <= set(v.attrs) for v in cube.variables.values())
    assert cube.status.sel(E_z=10).values.tolist() == [2, 1, 1]
    assert np.isnan(cube.w.sel(k_E=0.1)).all()
    assert_same_values(path, soilsweep.solve(study))


def _check_summaries(out):
    assert len(pd.read_csv(out / ODD / "summary.csv")) == 6
    (row,) = pd.read_csv(out / "beam/summary.csv").to_dict("records")
    # No station lies under the force.
    assert (row["w_peak [mm]"], row["M_peak [kN*m]"]) == pytest.approx(hetenyi())
    assert row["M_peak_x [m]"] == pytest.approx(0, abs=1e-9)
    assert "negative contact pressure" in row["note"]


@pytest.mark.long
def test_a_cube_reruns_from_itself_alone(tmp_path):
    (tmp_path / "soils.csv").write_text("label,k_s [kN/m3]\n=soft,10000\nfirm,30000\n")
    study = springs(P={"normal": {"mean": 100, "cov": 0.1}})
    study |= {"cases": "soils.csv", "sample": {"count": 8, "seed": 3}}
    path = saved(study, tmp_path / "study.yaml")
    expected = soilsweep.solve(path)
    run("run", path, *TO_CUBE, cwd=tmp_path)
    cube = (tmp_path / "results/study/cube.zarr").rename(tmp_path / "kept.zarr")
    path.unlink()
    (tmp_path / "soils.csv").unlink()

    run("run", cube, "--out", "again", *TO_CUBE, cwd=tmp_path)
    assert_same_values(tmp_path / "again/kept", expected)
    assert soilsweep.diff(cube, tmp_path / "again/kept").empty
    assert "'=soft" in call("query", cube, "w_peak", "--format", "csv").out


@pytest.mark.parametrize(
    "name", ["summary.csv", "report.html", "cube.zarr", "cube.zarr/thesis.tex"]
)
def test_a_file_of_the_users_is_never_replaced(tmp_path, name):
    mine = Path(tmp_path, "results/study", name)
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    done = call("run", saved(springs(), tmp_path / "study.yaml"), "--out", tmp_path / "results")
    assert (done.status, mine.read_text()) == (2, "mine")
    assert "in the way" in done.err


def test_a_mistake_in_one_study_stops_all_before_any_work(tmp_path):
    paths = saved(springs(), tmp_path / "good.yaml"), saved(springs(k_s=-1), tmp_path / "bad.yaml")
    done = call("run", *paths, "--out", tmp_path / "results")
    assert done.status == 2
    assert not (tmp_path / "results").exists()


def test_a_study_too_large_for_the_disk_is_refused(tmp_path):
    axis = {"from": 1, "to": 5, "count": 2000}
    study = raft(k_E=axis, E_z=axis, depth=axis) | {"at": {"r": axis}}
    done = call("run", saved(study, tmp_path / "study.yaml"), "--out", tmp_path / "results")
    assert done.status == 2
    assert "not enough disk space" in done.err
