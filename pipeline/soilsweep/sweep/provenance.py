"""The hashes and versions of all that makes a cube."""

import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import soilsweep
from soilsweep.sweep.files import is_litter
from soilsweep.sweep.syntax import syntax_digests

if TYPE_CHECKING:
    from soilsweep.study.study import Study

FORMAT_VERSION = 3
CONVENTIONS = "CF-1.11"

_PACKAGE = Path(soilsweep.__file__).parent
_SOLVER = (
    "geometry.py",
    "parameters.py",
    "status.py",
    "numerics",
    "grounds",
    "models",
    "study",
    "sweep",
)
_LIBRARIES = ("numpy", "scipy", "zarr", "xarray", "dask", "pint", "snakemake")


@cache
def code_hash(*parts: str, root: Path = _PACKAGE) -> str:
    """Return a hash of files and folders, by default of this package. Only code counts in code."""
    files: dict[str, bytes] = {}
    for part in (root / part for part in parts):
        for path in sorted(part.rglob("*"), key=Path.as_posix) if part.is_dir() else [part]:
            name = path.relative_to(root)
            hidden = any(word.startswith((".", "__pycache__")) for word in name.parts)
            if path.is_file() and not hidden and not is_litter(path):
                files[name.as_posix()] = path.read_bytes().replace(b"\r\n", b"\n")
    code = {file: data for file, data in files.items() if file.endswith(".py")}
    digests = dict(zip(code, syntax_digests(list(code.values())), strict=True))
    digests |= {file: hashlib.sha256(files[file]).hexdigest() for file in files.keys() - code}
    return short_hash(json.dumps(digests, sort_keys=True))


@lru_cache(maxsize=4)
def solver_hash(study: str = "{}") -> str:
    """Return a hash of the code that a cube's values depend on, given its study as JSON."""
    return short_hash(" ".join([code_hash(*_SOLVER), *plugin_hashes(study).values()]))


def plugin_hashes(study: str) -> dict[str, str]:
    """Return the hash of each ground that a study, given as JSON, takes from another package."""
    from soilsweep.grounds import GROUNDS
    from soilsweep.sweep.plugin_hash import plugin_hash

    listed = json.loads(study).get("ground", [])
    types = {ground["type"] for ground in (listed if isinstance(listed, list) else [listed])}
    return {f"ground {name}": plugin_hash(name) for name in sorted(types - GROUNDS.keys())}


@cache
def versions() -> dict[str, str]:
    """Return the versions of soilsweep, Python and the libraries."""
    own = {"soilsweep": soilsweep.__version__, "python": platform.python_version()}
    return own | {library: version(library) for library in _LIBRARIES}


def solver_identity(study: str) -> str:
    """Return what must be the same in every process that solves blocks of one study's cube."""
    return f"solver {solver_hash(study)}, numpy {versions()['numpy']}, scipy {versions()['scipy']}"


def study_text(resolved: Mapping[str, Any]) -> str:
    """Return a resolved study as JSON, which is also a study file."""
    return json.dumps(resolved, allow_nan=False)


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def cube_attributes(study: "Study", warnings: Sequence[str]) -> dict[str, Any]:
    """Return a cube's global attributes."""
    text = study_text(study.resolved)
    assumed = {"assumed": json.dumps(study.assumed)} if study.assumed else {}
    if study.limits:
        assumed["verdict_assumptions"] = json.dumps(study.verdict_assumptions)
    return assumed | {
        "Conventions": CONVENTIONS,
        "format_version": FORMAT_VERSION,
        "title": study.title,
        "tolerance": study.tolerance,
        "warnings": json.dumps(warnings),
        "study": text,
        "study_hash": short_hash(text),
        "solver_hash": solver_hash(text),
        "versions": json.dumps(versions() | plugin_hashes(text)),
    }
