"""A slab with edges: a mat, a pad or a floor slab."""

from soilsweep.models.raft.model import Raft

__all__ = ["Raft"]
