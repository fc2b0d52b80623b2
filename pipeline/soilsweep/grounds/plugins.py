"""Grounds from other packages, found through their entry points and checked before use."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from operator import itemgetter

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
    if isinstance(ground.assumptions, str):
        return 'must give its assumptions as a tuple, with a comma: ("…",)'
    return None


def check_transform(ground: ElasticGround) -> None:
    """Try a ground's transform on the first and last of its cases along each axis."""
    corners = ground.map(lambda cases: cases[np.ix_(*([0, -1][:size] for size in cases.shape))])
    try:
        fault = _fault_of_transform(corners)
    except Exception as error:
        fault = f"fails: {error!r}. Each key needs one more axis, as key[..., None]"
    if fault:
        raise ParameterError(ground, "type", f"its transform {fault}")


def _fault_of_transform(ground: ElasticGround) -> str | None:
    c, axes = np.asarray(ground.transform(_WAVENUMBERS)), len(ground.shape)
    if c.shape[-1:] != _WAVENUMBERS.shape or c.ndim not in (1, axes + 1):
        return "must have the cases' axes and one more axis, for the wavenumbers"
    if c.dtype.kind != "f" or np.isinf(c).any() or (c < 0).any():
        return "must be a real settlement, never negative, and finite from 1e-30 to 1e30 per m"
    for end in (slice(1), slice(-1, None)):
        corner = (end,) * axes
        alone = ground.map(itemgetter(corner)).transform(_WAVENUMBERS)
        among = np.broadcast_to(c, (*ground.shape, len(_WAVENUMBERS)))[corner]
        if not np.allclose(alone, among, rtol=1e-6, atol=0, equal_nan=True):
            return "mixes up cases: one gives other values alone than among the rest"
    return None
