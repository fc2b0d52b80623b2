"""An Euler–Bernoulli beam on any elastic ground, over voids, bonded or tensionless."""

from soilsweep.models.beam.model import Beam

__all__ = ["Beam"]
