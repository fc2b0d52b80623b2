"""The wheel, and an install from git, each in a clean environment outside the checkout."""

import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.utils import canonicalize_name

from support import slurm
from support.running import TO_CUBE
from support.studies import ROOT

pytestmark = pytest.mark.package

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def do(*words, cwd, status=0):
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def wheel(folder):
    do(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    (path,) = folder.glob("*.whl")
    names = zipfile.ZipFile(path).namelist()
    for shipped in (
        "py.typed",
        "study.schema.json",
        "slurm/config.yaml",
        "cube.smk",
        "CITATION.cff",
    ):
        assert any(name.endswith(shipped) for name in names), shipped
    return path


def git():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+file://localhost{ROOT.as_uri().removeprefix('file://')}"  # older pips need a host


def canonical(requirement):
    name, version = requirement.split(">=")
    return canonicalize_name(name), version


def constraints(folder, requirements, free):
    """Return the least version of each requirement, and the lock's of all else but `free`."""
    least = dict(canonical(requirement) for requirement in requirements)
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    lines = [line for line in lines if line.partition("==")[0] not in {*least, *free}]
    lines += map("==".join, least.items())
    (folder / "constraints.txt").write_text("\n".join(lines))
    return "--constraint", "constraints.txt"


def installed(folder, *words):
    do(sys.executable, "-m", "venv", "env", cwd=folder)
    said = do(folder / "env/bin/pip", "install", "--no-compile", *words, cwd=folder)
    assert "provide the extra" not in said
    return folder / "env/bin/soilsweep"


def test_the_wheel_with_the_lowest_versions(tmp_path):
    lowest = constraints(tmp_path, PROJECT["dependencies"], free=["pydantic-core"])
    command = installed(tmp_path, *lowest, f"{wheel(tmp_path)}[site]")
    from_new_to_the_report(command, tmp_path)
    for name in ("csv", "parquet", "xlsx", "nc"):  # each has a library of its own
        do(command, "query", "results/sinkhole", "w_peak", "-o", f"w.{name}", cwd=tmp_path)
    said = do(command, "run", "sinkhole.yaml", "--profile", "slurm", cwd=tmp_path, status=2)
    assert "soilsweep[cluster]" in said


def test_from_git_with_the_lowest_versions_for_a_cluster(tmp_path):
    """These go with the locked libraries, since the Slurm executor needs a later NumPy than we."""
    lowest = constraints(tmp_path, PROJECT["optional-dependencies"]["cluster"], free=["dask"])
    command = installed(tmp_path, *lowest, f"soilsweep[cluster] @ {git()}")
    from_new_to_the_report(command, tmp_path)
    if reason := slurm.missing():
        pytest.skip(reason)
    with slurm.one_node_slurm() as inside:
        words = ("run", "sinkhole.yaml", "--profile", "jobqueue", "--out", "queued", *TO_CUBE)
        said = do(*inside, f"--wd={tmp_path}", command, *words, cwd=tmp_path)
    assert "102 cases, all with an answer" in said


def from_new_to_the_report(command, tmp_path):
    do(command, "new", "measured_beam", cwd=tmp_path)
    do(command, "new", "sinkhole", cwd=tmp_path)
    do(command, "run", "measured_beam.yaml", "sinkhole.yaml", cwd=tmp_path)
    assert "cases pass" in (tmp_path / "results/sinkhole/report.html").read_text(encoding="utf-8")
    assert "978 of 1,008" in do(command, "audit", cwd=tmp_path)
