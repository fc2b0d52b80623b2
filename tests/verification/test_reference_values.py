"""Whole studies against values that were computed without the solvers."""

from pathlib import Path

import pytest
from ruamel.yaml import YAML

import soilsweep

FILES = sorted((Path(__file__).parent / "reference").glob("*.yaml"))
CASES = [case for path in FILES for case in YAML(typ="safe").load(path)]


def test_the_files_are_found():
    assert [path.stem for path in FILES] == ["any_ground", "design", "papers", "plate", "raft"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    cube = soilsweep.solve(case["study"])
    for name in {key for row in case["expect"] for key in row} - {"at"}:
        rows = [row for row in case["expect"] if name in row]
        tolerance = case["rtol"] * max(abs(row[name]) for row in rows)
        for row in rows:
            found = cube[name].sel(row["at"]).item()
            assert found == pytest.approx(row[name], abs=tolerance), (name, row["at"])
