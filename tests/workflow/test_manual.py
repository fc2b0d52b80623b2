"""The manual's commands and code run, and print what it shows."""

import re
import shlex

import pandas as pd
import pytest
import xarray as xr

import soilsweep
from support.running import call, run, stored
from support.studies import EXAMPLES, ROOT, blocks


def words_of(line, number=float):
    return [number(word) if re.fullmatch(r"-?\d+\.\d+", word) else word for word in line.split()]


def follow(page, folder, rel):
    """Run a tutorial's commands, each of which must print what the page shows."""
    steps = "".join(blocks(page, "console")).split("$ soilsweep ")[1:]
    assert len(steps) >= 5
    for command, *shown in map(str.splitlines, steps):
        words = shlex.split(command)
        if words[0] == "run":
            printed = run(*words, cwd=folder)
        else:
            done = call(*words)
            assert done.status == 0, done.err
            printed = done.out
        lines = [words_of(line) for line in printed.splitlines()]
        for line in set(shown) - {"…"}:
            assert words_of(line, lambda word: pytest.approx(float(word), rel=rel)) in lines


@pytest.mark.long
def test_design_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/design-tutorial.md", tmp_path, rel=5e-3)  # the raft's tolerance
    names = {}
    exec(*blocks("docs/design-tutorial.md", "python"), names)
    assert (names["envelopes"]["bottom x"] >= names["mat"].M_x.max("tunnel_x")).all()
    # M_x, M_y and M_xy: both ways sagging, pure twist, and hogging across.
    given = xr.DataArray([[10, 0, 10], [5, 0, -8], [2, 4, 4]])
    assert names["wood_armer"](*given).values.tolist() == [12, 4, 12]


@pytest.mark.long
def test_site_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/site-tutorial.md", tmp_path, rel=5e-3)
    found = soilsweep.calibrate(
        "results/office", "office_readings.csv", sd="1.5 mm", at={"combination": "built"}
    )
    after = found.inputs.set_index("when").loc["after"]
    assert after["p5"] < 4.1 < after["p95"]  # the factor that the readings were made with
    assert found.passing["pass_after_low"].item() > 0.98


@pytest.mark.long
def test_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/tutorial.md", tmp_path, rel=1e-4)
    names = {}
    exec(*blocks("docs/tutorial.md", "python"), names)
    assert names["chance"].sel(a=[1.5, 2, 2.5]).round(2).values.tolist() == [1, 0.86, 0.27]


def test_queries(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("raft", "sinkhole", "sinkhole_risk"):
        stored(EXAMPLES / f"{name}.yaml", tmp_path / "results" / name)
    for line in "".join(blocks("docs/queries.md", "sh")).splitlines():
        done = call(*shlex.split(line)[1:])
        assert done.status == 0, (line, done.err)


def test_the_readmes_study(tmp_path):
    (tmp_path / "mat.yaml").write_text(*blocks("README.md", "yaml"))
    assert "cases: 1,000" in call("check", tmp_path / "mat.yaml").out


def test_the_page_on_the_spring_modulus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored(EXAMPLES / "mat.yaml", tmp_path / "results/mat")
    (line,) = "".join(blocks("docs/spring-modulus.md", "sh")).splitlines()
    assert call(*shlex.split(line)[1:]).status == 0
    springs = pd.read_csv("springs.csv").set_index(["x [m]", "y [m]"])["k_equivalent [MN/m^3]"]
    assert springs[[(0, 0), (0, 7), (10.5, 7)]].tolist() == pytest.approx([2, 5.8, 11.6], rel=0.04)


def test_links():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)
