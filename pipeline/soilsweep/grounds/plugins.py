"""Grounds from other packages, found through their entry points and checked before use."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

import numpy as np

from soilsweep.errors import ParameterError, UserError
from soilsweep.grounds.base import ElasticGround

GROUP = "soilsweep.grounds"
_WAVENUMBERS = np.geomspace(1e-30, 1e30, 61)


@cache
def installed() -> dict[str, list[EntryPoint]]:
    """Return the entry points by the name that a study would use."""
    found: dict[str, list[EntryPoint]] = {}
    for point in entry_points(group=GROUP):
        found.setdefault(point.name.lower(), []).append(point)
    return found


@cache
def load(name: str) -> type[ElasticGround]:
    point, *others = installed()[name]
    label = f"the ground {name!r} of {point.value}"
    if clash := next((other for other in others if other.value != point.value), None):
        raise UserError(f"{label} has the same name as {clash.value}; uninstall one of the two")
    try:
        ground: type[ElasticGround] = point.load()
    except Exception as error:
        raise UserError(f"{label} cannot be imported: {error!r}") from error
    if fault := _fault(ground, name):
        raise UserError(f"{label} {fault}")
    return ground


def _fault(ground: object, name: str) -> str | None:
    if not (isinstance(ground, type) and issubclass(ground, ElasticGround)):
        return "must be a subclass of soilsweep.plugin.ElasticGround"
    if "__dataclass_fields__" not in vars(ground):
        return "needs the decorator @dataclass(frozen=True, kw_only=True, eq=False)"
    if getattr(ground, "name", None) != name:
        return f"must have the name of its entry point, as name: ClassVar[str] = {name!r}"
    if ground.transform is ElasticGround.transform:
        return "has no method transform"
    return None


def check_transform(ground: ElasticGround) -> None:
    """Try a ground's transform on its first two cases along each axis."""
    first = ground.map(lambda cases: cases[(slice(2),) * cases.ndim])
    try:
        c = np.asarray(first.transform(_WAVENUMBERS))
    except Exception as error:
        message = f"its transform fails: {error!r}. Each key needs one more axis, as key[..., None]"
        raise ParameterError(ground, "type", message) from error
    # Solvers broadcast it, so a wrong shape could mix cases without any error.
    if c.shape[-1:] != _WAVENUMBERS.shape or c.ndim not in (1, len(first.shape) + 1):
        message = "its transform must have the cases' axes and one more axis, for the wavenumbers"
        raise ParameterError(ground, "type", message)
    if c.dtype.kind != "f" or np.isinf(c).any() or (c < 0).all(axis=-1).any():
        message = "its transform must be a real settlement, and finite from 1e-30 to 1e30 per m"
        raise ParameterError(ground, "type", message)
