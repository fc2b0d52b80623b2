"""Models: each is its parameters, its outputs and a solver over arrays of cases."""

from pkgutil import resolve_name
from typing import Any

from soilsweep.models.base import Model

# A model's module is imported when a study asks for it.
MODELS = {
    "plate": "plate:Plate",
    "raft": "raft:Raft",
    "settlement": "settlement:Settlement",
    "beam": "beam:Beam",
    "half_plane": "half_plane:HalfPlane",
    "assumed_reaction": "polynomial_beam.assumed_reaction:AssumedReaction",
    "measured_beam": "polynomial_beam.measured_beam:MeasuredBeam",
}


def model_class(name: str) -> type[Model[Any]]:
    """Return the model that a study calls `name`."""
    found: type[Model[Any]] = resolve_name(f"{__name__}.{MODELS[name]}")
    return found
