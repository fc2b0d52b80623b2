"""The hash of a ground from another package: of its own files, and of what they import."""

import ast
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.grounds import plugins
from soilsweep.sweep.provenance import code_hash, short_hash


@cache
def plugin_hash(name: str) -> str:
    """Follow imports through the user's own modules. Other distributions count by their version."""
    if name not in plugins.installed():
        raise UserError(f"the package of the ground {name!r} is not installed for {sys.executable}")
    point, owners = plugins.installed()[name][0], packages_distributions()
    assert point.dist is not None
    plugins.load(name)
    files = [file for file in point.dist.files or () if _is_content(file.parts)]
    found = {code_hash(str(file), root=Path(str(point.dist.locate_file("")))) for file in files}
    waiting, seen = {point.module.partition(".")[0]}, {"soilsweep", *sys.stdlib_module_names}
    while waiting := waiting - seen:
        seen.add(package := min(waiting))
        if others := set(owners.get(package, ())) - {point.dist.name}:
            found |= {f"{other} {version(other)}" for other in others}
        elif spec := find_spec(package):
            for path in map(Path, spec.submodule_search_locations or [str(spec.origin)]):
                found.add(code_hash(path.name, root=path.parent))
                waiting |= set(_imported_by(path))
    return short_hash(" ".join(sorted(found)))


def _is_content(parts: tuple[str, ...]) -> bool:
    """Leave out what differs from one installation to the next."""
    metadata = parts[0].endswith((".dist-info", ".egg-info", ".pth"))
    return not (metadata or {"..", "__pycache__"} & set(parts))


def _imported_by(path: Path) -> Iterator[str]:
    for file in path.rglob("*.py") if path.is_dir() else [path]:
        try:
            nodes = list(ast.walk(ast.parse(file.read_bytes())))
        except (SyntaxError, ValueError):  # compiled, or never imported
            continue
        for node in nodes:
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
