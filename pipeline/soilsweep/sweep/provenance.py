"""The hashes and versions of all that makes a cube."""

import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import soilsweep

FORMAT_VERSION = 2

_PACKAGE = Path(soilsweep.__file__).parent
_SOLVER = ("parameters.py", "status.py", "numerics", "grounds", "models", "study", "sweep")
_LIBRARIES = ("numpy", "scipy", "zarr", "xarray", "dask", "pint", "snakemake")


@cache
def code_hash(*parts: str) -> str:
    """Return a hash of files and folders of this package."""
    digest = hashlib.sha256()
    for part in parts:
        root = _PACKAGE / part
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith("."):
                digest.update(path.relative_to(_PACKAGE).as_posix().encode() + b"\0")
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def solver_hash() -> str:
    """Return a hash of the code that a cube's values depend on."""
    return code_hash(*_SOLVER)


@cache
def versions() -> dict[str, str]:
    """Return the versions of soilsweep, Python and the libraries."""
    own = {"soilsweep": soilsweep.__version__, "python": platform.python_version()}
    return own | {library: version(library) for library in _LIBRARIES}


def solver_identity() -> str:
    """Return what must be the same in every process that solves blocks of one cube."""
    return f"solver {solver_hash()}, numpy {versions()['numpy']}, scipy {versions()['scipy']}"


def study_text(resolved: Mapping[str, Any]) -> str:
    """Return a resolved study as JSON, which is also a study file."""
    return json.dumps(resolved, allow_nan=False)


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def cube_attributes(
    resolved: Mapping[str, Any], tolerance: float, warnings: Sequence[str]
) -> dict[str, Any]:
    """Return a cube's global attributes."""
    text = study_text(resolved)
    return {
        "format_version": FORMAT_VERSION,
        "title": resolved.get("title", ""),
        "tolerance": tolerance,
        "warnings": json.dumps(warnings),
        "study": text,
        "study_hash": short_hash(text),
        "solver_hash": solver_hash(),
        "versions": json.dumps(versions()),
    }
