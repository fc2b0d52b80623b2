"""What is to be solved and where it goes: all that a job or a dask worker needs to know."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from soilsweep.errors import UserError
from soilsweep.sweep.files import read_json, write_json
from soilsweep.sweep.manifest import Manifest, contents
from soilsweep.sweep.provenance import short_hash, solver_identity, study_text
from soilsweep.sweep.swap import CUBE, whole_cube

if TYPE_CHECKING:
    from soilsweep.study.study import Study

BUILDING = ".building"


@dataclass(frozen=True)
class Plan:
    folder: Path  # of the study's results
    study_text: str
    solver: str
    warnings: tuple[str, ...] = ()  # about the input, which the cube keeps

    @classmethod
    def of(cls, study: "Study", warnings: Sequence[str], folder: Path) -> "Plan":
        stored = study.source.without_places(warnings)
        text = study_text(study.resolved)
        return cls(folder, text, solver_identity(text), stored)

    @cached_property
    def key(self) -> str:
        """Changes whenever the cube might: with the study, its warnings or the solver."""
        return short_hash(self.study_text + self.solver + "".join(self.warnings))

    @property
    def cube(self) -> Path:
        return self.folder / CUBE

    @property
    def staging(self) -> Path:
        """Where the cube is built, beside the published one and on the same disk."""
        return self.folder / BUILDING / self.key

    @property
    def draft(self) -> Path:
        return self.staging / CUBE

    @property
    def receipts(self) -> Path:
        return self.staging / "receipts"

    @cached_property
    def study(self) -> "Study":
        from soilsweep.study.load import load_study

        return load_study(json.loads(self.study_text))

    def receipt(self, number: int) -> Path:
        return self.receipts / f"{number}.json"

    def finished(self) -> set[int]:
        """Return the numbers of the blocks that have a receipt."""
        try:
            return {int(path.stem) for path in self.receipts.iterdir() if path.stem.isdecimal()}
        except (FileNotFoundError, NotADirectoryError):
            return set()

    def manifest(self) -> Manifest | None:
        """Return the published cube's manifest, if this plan made that cube."""
        return Manifest.of(whole_cube(self.cube), self.key)

    def is_published(self) -> bool:
        """Return whether the published cube is this plan's, and intact. This reads all of it."""
        manifest = self.manifest()
        return manifest is not None and not any(manifest.faults(whole_cube(self.cube)))

    def is_named_in(self, path: Path) -> bool:
        return contents(path) == self.key.encode()

    def write(self, path: Path) -> None:
        write_json(path, asdict(self) | {"folder": str(self.folder)})

    def require_same_solver(self) -> None:
        if (own := solver_identity(self.study_text)) != self.solver:
            raise UserError(
                f"a worker has another version of the solver ({own}) than the run "
                f"({self.solver}). Install the same version everywhere, and restart the workers"
            )


@lru_cache(maxsize=4)
def read_plan(path: str) -> Plan:
    """Return the plan in a file. Its path holds the plan's key, so a worker may keep it."""
    data = read_json(Path(path))
    if data is None:
        raise UserError(f"cannot read {path}: workers must see the results at the run's own path")
    return Plan(Path(data["folder"]), data["study_text"], data["solver"], tuple(data["warnings"]))
