"""What a slab's fields are, by their declarations."""

from collections.abc import Iterable

from soilsweep.parameters import Output

MAIN_FIELDS = 4  # a model declares the chief ones first


def is_signed(output: Output) -> bool:
    """Return whether a field is a moment or a shear, of which both signs matter alike."""
    return output.limit in ("M", "Q")


def pressure_of(outputs: Iterable[Output]) -> str | None:
    """Return the name of the contact pressure."""
    return next((output.name for output in outputs if output.limit == "p"), None)
