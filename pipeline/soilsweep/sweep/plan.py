"""What is to be solved and where it goes: all that a job or a dask worker needs to know."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from soilsweep.errors import UserError
from soilsweep.sweep.files import read_json, write_json
from soilsweep.sweep.provenance import short_hash, solver_identity
from soilsweep.sweep.swap import CUBE

if TYPE_CHECKING:
    from soilsweep.study.study import Study

BUILDING = ".building"


@dataclass(frozen=True)
class Plan:
    folder: Path  # of the study's results
    study_text: str
    solver: str
    warnings: tuple[str, ...] = ()  # about the input, which the cube keeps

    @cached_property
    def key(self) -> str:
        """Changes whenever the cube might: with the study, its warnings or the solver."""
        return short_hash(self.study_text + self.solver + "".join(self.warnings))

    @property
    def cube(self) -> Path:
        return self.folder / CUBE

    @property
    def site(self) -> Path:
        """Where the cube is built, beside the published one and on the same disk."""
        return self.folder / BUILDING / self.key

    @property
    def draft(self) -> Path:
        return self.site / CUBE

    @property
    def receipts(self) -> Path:
        return self.site / "receipts"

    @cached_property
    def study(self) -> "Study":
        from soilsweep.study.load import load_study

        return load_study(json.loads(self.study_text))

    def receipt(self, number: int) -> Path:
        return self.receipts / f"{number}.json"

    def finished(self) -> set[int]:
        """Return the numbers of the blocks that have a receipt."""
        return {int(path.stem) for path in self.receipts.glob("[0-9]*.json")}

    def write(self, path: Path) -> None:
        data = asdict(self) | {"folder": str(self.folder), "warnings": list(self.warnings)}
        if read_json(path) != data:
            write_json(path, data)

    def require_same_solver(self) -> None:
        if solver_identity() != self.solver:
            raise UserError(
                f"a worker has another version of the solver ({solver_identity()}) than the run "
                f"({self.solver}). Install the same version everywhere, and restart the workers"
            )


@lru_cache(maxsize=4)
def read_plan(path: str) -> Plan:
    """Return the plan in a file. Its path holds the plan's key, so a worker may keep it."""
    data = read_json(Path(path))
    if data is None:
        raise UserError(f"cannot read {path}: workers must see the results at the run's own path")
    return Plan(Path(data["folder"]), data["study_text"], data["solver"], tuple(data["warnings"]))
