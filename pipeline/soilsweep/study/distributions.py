"""Uncertain numbers, and their seeded draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, StrictInt

from soilsweep.parameters import Array
from soilsweep.study import ceilings
from soilsweep.study.validation import Amount

Reader = Callable[[Any], float]


@dataclass(frozen=True)
class Distribution:
    shape: str
    numbers: dict[str, float]

    @property
    def centre(self) -> Array:
        """The numbers that must themselves lie in the parameter's range."""
        return np.array([value for key, value in self.numbers.items() if key != "sd"])

    def quantile(self, probability: Array) -> Array:
        """Return the inverse of the cumulative distribution function."""
        from scipy import stats

        if "mean" in self.numbers:
            mean, sd = self.numbers["mean"], self.numbers["sd"]
            if self.shape == "normal":
                return np.asarray(stats.norm.ppf(probability, mean, sd))
            variance = math.log1p((sd / mean) ** 2)
            median = mean * math.exp(-variance / 2)
            return np.asarray(stats.lognorm.ppf(probability, math.sqrt(variance), scale=median))
        low, width = self.numbers["min"], self.numbers["max"] - self.numbers["min"]
        if self.shape == "uniform":
            return low + width * probability
        return np.asarray(
            stats.triang.ppf(probability, (self.numbers["mode"] - low) / width, low, width)
        )


class Normal(BaseModel):
    """A mean, with a standard deviation or a coefficient of variation."""

    model_config = ConfigDict(extra="forbid")
    mean: Amount
    sd: Amount | None = None
    cov: float | None = Field(None, gt=0, le=10, strict=True)

    def resolve(self, read: Reader) -> Distribution:
        if (self.sd is None) == (self.cov is None):
            raise ValueError("give the mean, and one of sd and cov")
        mean = read(self.mean)
        sd = read(self.sd) if self.cov is None else self.cov * abs(mean)
        if not 0 < sd < math.inf:
            raise ValueError(f"found a standard deviation of {sd:g}, but it must be above 0")
        return Distribution(type(self).__name__.lower(), {"mean": mean, "sd": sd})


class Lognormal(Normal):
    """The mean and scatter of the number itself, not of its logarithm."""

    def resolve(self, read: Reader) -> Distribution:
        distribution = super().resolve(read)
        if not distribution.numbers["sd"] <= 10 * distribution.numbers["mean"]:
            raise ValueError("a lognormal needs a mean above 0, and a cov of 10 or less")
        return distribution


class Uniform(BaseModel):
    """Every value between two is as likely."""

    model_config = ConfigDict(extra="forbid")
    min: Amount
    max: Amount

    def resolve(self, read: Reader) -> Distribution:
        numbers = {key: read(value) for key, value in self}
        low, high = numbers["min"], numbers["max"]
        if not (low < high < math.inf and low <= numbers.get("mode", low) <= high):
            raise ValueError(f"found {numbers}, but min must be below max, with any mode between")
        return Distribution(type(self).__name__.lower(), numbers)


class Triangular(Uniform):
    """The least, the likeliest and the greatest value."""

    mode: Amount


SHAPES: dict[str, type[Normal] | type[Uniform]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "uniform": Uniform,
    "triangular": Triangular,
}


class Sample(BaseModel):
    """Draws every distribution into one dimension, `sample`."""

    model_config = ConfigDict(extra="forbid")
    count: StrictInt = Field(ge=2, le=ceilings.AXIS_LENGTH, description="best a power of two")
    seed: StrictInt = Field(0, ge=0)

    def points(self, dimensions: int) -> Array:
        """Return scrambled Sobol points inside the unit cube, one row a draw."""
        from scipy.stats import qmc

        engine = qmc.Sobol(dimensions, rng=self.seed)
        # Half a step keeps clear of 0, whose normal quantile is infinite.
        points = engine.random_base2(math.ceil(math.log2(self.count)))[: self.count]
        return np.asarray(points + 0.5**31)
