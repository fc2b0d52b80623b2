"""The fields of a beam whose deflection is a piecewise polynomial, and their exact extrema."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Footprint
from soilsweep.models.base import Extremes, Load, least_governs
from soilsweep.parameters import Array, Output, number

FIELDS = (
    Output("w", "mm", "deflection", limit="w", downward=True),
    Output("slope", "rad", "slope"),
    Output("M", "kN*m", "bending moment", limit="M"),
    Output("Q", "kN", "shear force", limit="Q"),
    Output("p", "kPa", "contact pressure", limit="p"),
)
DISTORTION = Output("distortion", "rad", "angular distortion", field=False, limit="distortion")

END_TOLERANCE = 1e-9  # in half-lengths: a position that misses an end by rounding is at it
_BISECTIONS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class UniformLine(Load):
    """A uniform load along the whole beam."""

    name: ClassVar[str] = "line"
    magnitudes = ("q",)

    q: Array = number("kN/m", "downward load on each metre of the beam")

    def footprint(self) -> Footprint:
        return Footprint(Box(), self.q.item())


def check_stations(x: Array, start: float, end: float) -> None:
    """Refuse a station that lies off the beam in every case."""
    off = np.abs(2 * x - start - end) > (end - start) * (1 + END_TOLERANCE)
    if off.any():
        raise ParameterError(
            "at",
            "x",
            f"x = {x[off][0]:g} m is off the beam, which runs from {start:g} to {end:g} m",
        )


@dataclass(frozen=True)
class PolynomialBeam:
    """A beam whose w is a polynomial in ξ = (x − centre) / half on equal pieces of −1 ≤ ξ ≤ 1.

    The axes of `coefficients` are the power of ξ, the cases, and the piece.
    """

    coefficients: Array
    centre: float
    half: Array
    EI: Array
    width: Array
    q: Array

    def position(self, x: Array) -> Array:
        """Return ξ at the stations, and NaN off the beam."""
        xi = (x - self.centre) / self.half[..., None]
        return np.where(np.abs(xi) <= 1 + END_TOLERANCE, np.clip(xi, -1, 1), np.nan)

    def factors(self) -> list[Array]:
        """Return what turns each derivative of w by ξ into its field; p also adds the load."""
        one = np.ones(())
        physical = (one, one, -self.EI, -self.EI, -self.EI / self.width)
        return [factor / self.half**order for order, factor in enumerate(physical)]

    def values(self, x: Array) -> dict[str, Array]:
        """Return the fields at the stations. Where two pieces meet, the right-hand one counts."""
        xi = self.position(x)
        values = {}
        for order, output in enumerate(FIELDS):
            derivative = self._derivative(order)
            value = _evaluate(derivative[..., 0, :], xi)
            for piece, start in enumerate(self._breaks()[1:-1], 1):
                value = np.where(xi >= start, _evaluate(derivative[..., piece, :], xi), value)
            values[output.name] = self._field(order, value)
        return values

    def extremes(self) -> tuple[dict[str, Extremes], Array]:
        """Return each field's extremes along the whole beam, and the angular distortion."""
        extremes = {}
        for order, (output, xi) in enumerate(zip(FIELDS, self._turning_points(), strict=False)):
            value = _evaluate(self._derivative(order), xi)
            # From (case…, piece, point) to (case…, point).
            value = self._field(order, value.reshape(*value.shape[:-2], -1))
            xi = xi.reshape(*xi.shape[:-2], -1)
            least, greatest = value.min(axis=-1), value.max(axis=-1)
            negative = least_governs(least, greatest)
            toward = np.where(negative, -1, 1)[..., None]
            largest = np.argmax(toward * value, axis=-1, keepdims=True)
            place = np.take_along_axis(np.broadcast_to(xi, value.shape), largest, axis=-1)[..., 0]
            # Adding zero turns −0 into 0.
            where = {"x": self.centre + self.half * place.round(8) + 0}
            extremes[output.name] = Extremes(least, greatest, where, negative)
        left, right = polyval(-1, self.coefficients[..., 0]), polyval(1, self.coefficients[..., -1])
        tilt = (right - left) / (2 * self.half)
        slope = extremes["slope"]
        return extremes, np.maximum(slope.greatest - tilt, tilt - slope.least)

    def _breaks(self) -> Array:
        return np.linspace(-1.0, 1.0, self.coefficients.shape[-1] + 1)

    def _derivative(self, order: int) -> Array:
        """Return a derivative's coefficients, with one more axis for the points on a piece."""
        return np.asarray(polyder(self.coefficients, order)[..., None])

    def _field(self, order: int, derivative: Array) -> Array:
        load = (self.q / self.width)[..., None] if FIELDS[order].name == "p" else 0
        return np.asarray(self.factors()[order][..., None] * derivative + load)

    def _turning_points(self) -> list[Array]:
        """Return, for each derivative, points of each piece between which it is monotonic.

        The last derivative that varies is monotonic throughout. Each has at most one root between
        two of its points, and those roots are the points of the one before.
        """
        breaks = self._breaks()
        ends = np.stack([breaks[:-1], breaks[1:]], axis=-1)
        ends = np.broadcast_to(ends, (*self.coefficients.shape[1:], 2))
        points = [ends, ends]
        for order in range(len(self.coefficients) - 2, 0, -1):
            roots = _bisect(self._derivative(order), points[0][..., :-1], points[0][..., 1:])
            points.insert(0, np.concatenate([ends[..., :1], roots, ends[..., 1:]], axis=-1))
        return points


def _evaluate(coefficients: Array, xi: Array) -> Array:
    return np.asarray(polyval(xi, coefficients, tensor=False))


def _bisect(coefficients: Array, low: Array, high: Array) -> Array:
    """Return the root in each bracket, or its upper end if it holds none."""
    sign = np.sign(_evaluate(coefficients, low))
    step = high - low
    for _ in range(_BISECTIONS):
        step = step / 2
        low = low + step * (sign * _evaluate(coefficients, low + step) > 0)
    return low
