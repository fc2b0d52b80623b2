"""What a ground in another package is written with. These names are public.

Subclass `ElasticGround`, declare its keys with `number`, define `transform`, and name the class in
the entry-point group `soilsweep.grounds`. docs/own-ground.md has a whole example.
"""

from soilsweep.errors import ParameterError
from soilsweep.grounds.base import ElasticGround
from soilsweep.parameters import Array, number

__all__ = ["Array", "ElasticGround", "ParameterError", "number"]
