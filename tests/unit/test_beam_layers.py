"""The beam's two solvers are independent: what both need lies in the package above them."""

import ast
from importlib.util import resolve_name

import pytest

from support.studies import ROOT

SOURCE = ROOT / "pipeline"
BEAM = SOURCE / "soilsweep/models/beam"


def imported_names(path):
    """Yield the full dotted name of everything that a file imports, in functions too."""
    package = ".".join(path.parent.relative_to(SOURCE).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(("own", "other"), [("springs", "continuum"), ("continuum", "springs")])
def test_one_solver_never_imports_the_other(own, other):
    paths = list((BEAM / own).rglob("*.py"))
    assert paths
    for path in paths:
        for name in imported_names(path):
            assert not f"{name}.".startswith(f"soilsweep.models.beam.{other}."), path
