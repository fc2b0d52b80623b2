"""What a verdict on a beam or a raft assumes, where that could turn it."""

from collections.abc import Iterator

from soilsweep.grounds.base import ElasticGround, LocalGround
from soilsweep.parameters import Array, Caveat

_OF_UNEVEN_SETTLEMENT = ("tilt", "differential", "distortion")


def structure_caveats(
    noun: str, weight: tuple[str, Array], has_supports: bool, ground: ElasticGround
) -> Iterator[Caveat]:
    """Yield the caveats of a structure. `weight` is the key of its own weight, and the values."""
    key, values = weight
    if not values.any():
        yield Caveat(f"The {noun} weighs nothing, since its {key} is 0")
    if has_supports and not isinstance(ground, LocalGround):
        yield Caveat(
            "The supports stand on a fixed base, and feel neither one another nor the soil's "
            "settlement: friction piles in a group settle several times as much"
        )
    yield Caveat(
        "The soil is the same across the plan, so it adds no tilt or uneven settlement of its own",
        _OF_UNEVEN_SETTLEMENT,
    )
