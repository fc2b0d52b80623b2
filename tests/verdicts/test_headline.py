"""The answer in the terminal is right, and is the report's."""

import io
import subprocess
import sys

import pytest

import soilsweep
from soilsweep.analysis.view import View
from soilsweep.report.answer import answer, flagged
from soilsweep.report.findings import Findings
from soilsweep.report.headline import terminal_text
from soilsweep.sweep import blocks, progress_bar
from soilsweep.workflow import SNAKEFILE
from support.running import call, run, snakemake
from support.studies import EXAMPLES, hetenyi, raft, saved, springs

SWEPT = springs(k_s=[10, 20, 40], P=[100, 200])
SHORT = {"type": "beam", "EI": 1e5, "width": 1, "length": 6, "tension": False}
STUDIES = {
    "limits": SWEPT | {"limits": {"w": 2, "M": 1000}},
    "no limits": SWEPT,
    "one case": springs() | {"limits": {"M": 10}},
    "collapses": springs(P=[-50, 100, 900]) | {"model": SHORT, "limits": {"w": 5}},
    "no answer": springs(P=[-50, -60]) | {"model": SHORT, "limits": {"w": 5}},
    "infinite": raft(E_z=[10, 20]) | {"loads": [{"type": "point", "P": 1}], "limits": {"M": 9}},
    "no peaks": {
        "model": {"type": "settlement"},
        "ground": raft(E_z=[10, 20])["ground"],
        "at": {"wavenumber": [1, 2]},
    },
    "draws of designs": springs(k_s={"normal": {"mean": 20, "cov": 1.5}}, P=[100])
    | {
        "sample": {"count": 4},
        "combinations": {"light": {"factors": {"dead": 1}}, "heavy": {"factors": {"dead": 1.5}}},
        "limits": {"w": 1.5},
    },
    "between steps": {
        "model": SHORT | {"tension": True, "supports": [{"x": -3}, {"x": 3}]},
        "ground": {"type": "winkler", "k_s": 1},
        "loads": [{"type": "point", "P": 100, "group": "wheel"}],
        "groups": {"wheel": {"x": [-2.5, -2, 2, 2.5]}},
        "limits": {"M": 110},
    },
}


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_SECONDS", 1e-9)


def solved(study, folder, *flags):
    done = call("solve", saved(study, folder / "study.yaml"), *flags)
    assert done.status == (study is STUDIES["no answer"]), done.err
    assert [path.name for path in folder.iterdir()] == ["study.yaml"]
    return done.out


def test_the_verdict_is_hetenyis(tmp_path):
    w = [hetenyi(k_s, P)[0] for k_s in (10, 20, 40) for P in (100, 200)]
    passing = sum(each <= 2 for each in w)
    assert solved(STUDIES["limits"], tmp_path).splitlines() == [
        "study: 6 cases, all with an answer",
        f"  {passing} of 6 cases pass, and {6 - passing} fail.",
        "  Governing case: k_s = 10 MN/m³, column_P = 200 kN; the limit on w; "
        f"utilisation {max(w) / 2:.4g}.",
        f"    w: {max(w):.4g} mm, against a limit of 2 mm; k_s = 10 MN/m³, column_P = 200 kN",
        f"    M: {hetenyi(10, 200)[1]:.4g} kN·m, against a limit of 1000 kN·m; "
        "k_s = 10 MN/m³, column_P = 200 kN",
        "  Assumption: The beam weighs nothing, since its weight is 0.",
        "  6 flagged. Negative contact pressure: the ground would have to pull, though contact is "
        "assumed (down to -2.4 kPa).",
    ]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("no limits", f"Bending moment: {hetenyi(10, 200)[1]:.4g} kN·m at x = 0 m; k_s = 10 MN/m³"),
        ("one case", "The case fails.\n  Governed by the limit on M"),
        ("collapses", "1 the loads lift or overturn it"),
        ("collapses", "1 of 3 cases pass, and 1 fail. Without an answer, and so not passing: 1."),
        ("collapses", "cannot pull. First at column_P = -50 kN."),
        ("no answer", "study: no case has an answer (2 cases)\n  2 the loads lift"),
        ("between steps", "The design fails."),
    ],
)
def test_what_it_says(name, words, tmp_path):
    assert words in solved(STUDIES[name], tmp_path)


@pytest.mark.parametrize("name", STUDIES)
def test_blocks_of_one_case_give_the_reports_answer(name, tmp_path, request):
    findings = Findings(View(soilsweep.solve(STUDIES[name])))
    expected = terminal_text(answer(findings), flagged(findings))
    request.getfixturevalue("small_blocks")
    assert solved(STUDIES[name], tmp_path, "--cores", 1).endswith(expected)


def test_cores_change_nothing(tmp_path, small_blocks):
    study = STUDIES["limits"]
    assert soilsweep.solve(study, cores=2).identical(soilsweep.solve(study))
    assert solved(study, tmp_path, "--cores", 2) == solved(study, tmp_path, "--cores", 1)
    with pytest.raises(soilsweep.UserError, match="cores"):
        soilsweep.solve(study, cores=0)


@pytest.mark.parametrize(
    ("terminal", "quiet", "shown"), [(True, -1, True), (False, -1, False), (True, 1e9, False)]
)
def test_a_bar_needs_a_terminal_and_long_work(monkeypatch, small_blocks, terminal, quiet, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress_bar, "QUIET_SECONDS", quiet)
    soilsweep.solve(SWEPT)
    assert ("100%" in stream.getvalue()) == bool(stream.getvalue()) == shown


@pytest.mark.long
def test_a_small_study_imports_nothing_heavy():
    words = ["-X", "importtime", "-m", "soilsweep", "solve", EXAMPLES / "sinkhole.yaml"]
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"xarray", "pandas", "matplotlib", "dask", "zarr"}


@pytest.mark.long
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_cores_in_a_script(method, tmp_path):
    study = str(EXAMPLES / "gantry_crane.yaml")
    (tmp_path / "script.py").write_text(
        "import multiprocessing, soilsweep\n"
        f"multiprocessing.set_start_method({method!r})\n"
        f"print(soilsweep.solve({study!r}, cores=2).status.size)\n"
    )
    assert run(cwd=tmp_path, module="script").strip() == "3744"


@pytest.mark.long
@pytest.mark.parametrize("name", ["between steps", "no limits"])
def test_every_kind_of_run_ends_with_it(name, tmp_path):
    expected = solved(STUDIES[name], tmp_path).partition("\n")[2]
    plain = ("-s", SNAKEFILE, "--config", "studies=study.yaml")
    assert expected in snakemake(*plain, cwd=tmp_path)
    assert expected in snakemake(*plain, cwd=tmp_path)
    assert expected not in snakemake("-n", *plain, cwd=tmp_path)
    assert expected in run("run", "study.yaml", cwd=tmp_path)
    (tmp_path / "results/study/.made/headline.txt").unlink()
    assert expected in run("run", "study.yaml", cwd=tmp_path)


@pytest.mark.long
def test_a_run_without_any_answer_says_so_and_fails_each_time(tmp_path):
    saved(STUDIES["no answer"], tmp_path / "study.yaml")
    for _ in range(2):
        assert "study: no case has an answer" in run("run", "study.yaml", cwd=tmp_path, status=1)
    assert "No case has an answer." in (tmp_path / "results/study/report.html").read_text("utf-8")
