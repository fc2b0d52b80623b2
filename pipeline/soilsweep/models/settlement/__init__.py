"""Bare ground: its loaded plane (`surface`, `distortion`, `gauge`) and what lies at `depth`."""

from soilsweep.models.settlement.model import Settlement

__all__ = ["Settlement"]
