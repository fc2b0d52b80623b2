"""The general solution of w⁗ − g w″ + κ w = q on one piece, free of overflow and cancellation.

The roots of the characteristic equation s⁴ − g s² + κ = 0 are ±s1 and ±s2. A mode that decays
within the piece is written from one of its ends; any other is summed as a Taylor series from the
left end. Each form has four constants of integration, and returns w, w′, w″ and w‴.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.piecewise import taylor
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

SHORT = 0.25  # of a decay length
_TERMS = 17
_CHUNK = 8000  # values that are evaluated together, to stay in the processor's cache
_SEPARATED = 2.25  # g / √κ, from which the real roots are far enough apart to take singly
POLYNOMIAL, POWER_SERIES, _DAMPED_WAVES, _EXPONENTIALS, _BOUNDARY_LAYERS = range(5)


class Piece(NamedTuple):
    """Pieces along the last axis. The foundation and the load are divided by EI."""

    start: Array
    end: Array
    g: Array
    kappa: Array
    q: Array
    gradient: Array
    c0: Array
    c1: Array
    c2: Array
    c3: Array


def decay_rates(g: Array, kappa: Array) -> tuple[Array, Array]:
    """Return the modulus of the larger root, and the real part of the smaller."""
    product = np.sqrt(kappa)  # s1 s2
    mean = np.sqrt(g + 2 * product) / 2
    half_difference = np.sqrt(np.maximum(g - 2 * product, 0)) / 2
    fast = np.maximum(mean + half_difference, np.sqrt(product))
    slow = np.fmin(mean, product / fast)
    return fast, slow


def form_of(length: Array, g: Array, kappa: Array) -> Index:
    """Return which of the forms suits each piece."""
    fast, slow = decay_rates(g, kappa)
    form = np.where(slow * length < SHORT, _BOUNDARY_LAYERS, _EXPONENTIALS)
    form = np.where(g < _SEPARATED * np.sqrt(kappa), _DAMPED_WAVES, form)
    form = np.where(fast * length < SHORT, POWER_SERIES, form)
    return np.where(kappa == 0, POLYNOMIAL, form)


def evaluate(form: Index, table: Array, piece: Index, x: Array, rows: Sequence[int]) -> Array:
    """Return some `rows` of `BeamSolution.derivatives`, as (row, …, point).

    `form` is (piece,), and `table` (field of `Piece`, …, piece). `x` is (…, point), and `piece`
    says in which piece each point lies.
    """
    inner_shape = np.broadcast_shapes(table.shape[1:-1], x.shape[:-1])
    out = np.empty((len(rows), *inner_shape, len(piece)))
    step = max(1, _CHUNK // math.prod(inner_shape))
    form_at_point = form[piece]
    for number in np.flatnonzero(np.bincount(form)).tolist():
        matching = np.flatnonzero(form_at_point == number)
        for first in range(0, len(matching), step):
            points = matching[first : first + step]
            pieces = Piece(*table.take(piece[points], axis=-1))
            position = x.take(points, axis=-1)
            derivatives = _FORMS[number](pieces, position)
            if max(rows) >= len(derivatives):
                derivatives += _higher_derivatives(pieces, position, derivatives)
            for target, row in zip(out, rows, strict=True):
                target[..., points] = derivatives[row]
    return out


def first_moments(form: Index, table: Array) -> Array:
    """Return ∫ x w dx over each piece, from the state at its ends."""
    piece, x = Piece(*table), table[:2]
    w = evaluate(form, table, np.arange(len(form)), x, range(4))  # (order, side, piece)
    h = piece.end - piece.start

    # Hermite's rule is exact to degree 7.
    f = [x * w[0], w[0] + x * w[1], 2 * w[1] + x * w[2], 3 * w[2] + x * w[3]]
    short = (f[2][0] + f[2][1]) / 84 + h * (f[3][0] - f[3][1]) / 1680
    short = h * ((f[0][0] + f[0][1]) / 2 + h * (3 * (f[1][0] - f[1][1]) / 28 + h * short))

    # Otherwise κ w = q − w⁗ + g w″ is integrated by parts.
    load = h * (piece.start * (piece.q + piece.gradient * h / 2))
    load += h * h * (piece.q / 2 + piece.gradient * h / 3)
    boundary = w[2] - x * w[3] + piece.g * (x * w[1] - w[0])
    long = (load + boundary[1] - boundary[0]) / piece.kappa
    return np.asarray(np.where(form <= POWER_SERIES, short, long))


def _higher_derivatives(piece: Piece, x: Array, w: list[Array]) -> list[Array]:
    """Return w⁗, w⁽⁵⁾, r, r′ and r″ from w … w‴, by r = κ w − g w″ and w⁗ = q − r."""
    r0 = piece.kappa * w[0] - piece.g * w[2]
    r1 = piece.kappa * w[1] - piece.g * w[3]
    w4 = piece.q + piece.gradient * (x - piece.start) - r0
    w5 = piece.gradient - r1
    r2 = piece.kappa * w[2] - piece.g * w4
    return [w4, w5, r0, r1, r2]


def _polynomial(piece: Piece, x: Array) -> list[Array]:
    """No ground: a quintic."""
    series = [piece.c0, piece.c1, piece.c2, piece.c3, piece.q, piece.gradient]
    return taylor(series, x - piece.start, 4)


def _power_series(piece: Piece, x: Array) -> list[Array]:
    """No mode decays within the piece."""
    series = [piece.c0, piece.c1, piece.c2, piece.c3]
    load = {0: piece.q, 1: piece.gradient}  # its derivatives, by order
    for n in range(_TERMS - 4):
        series.append(piece.g * series[n + 2] - piece.kappa * series[n] + load.get(n, 0))
    return taylor(series, x - piece.start, 4)


def _damped_waves(piece: Piece, x: Array) -> list[Array]:
    """Complex, equal or nearly equal roots m ± d: exp(−m t) times cosh d t and sinh(d t) / d."""
    product = np.sqrt(piece.kappa)
    m = np.sqrt(piece.g + 2 * product) / 2
    d_squared = (piece.g - 2 * product) / 4
    d = np.sqrt(np.abs(d_squared) + 1e-40 * product)
    real = d_squared > 0
    longest = 80 / m  # further on, exp(−m t) is negligible and might underflow

    def decaying(a: Array, b: Array, t: Array) -> tuple[Array, Array]:
        """Return u = exp(−m t) (a cosh d t + b sinh(d t) / d), and du/dt."""
        t = np.minimum(t, longest)
        # The tangent of the half angle gives both functions, circular or hyperbolic, in one call.
        angle = t * (d / 2)
        tangent = np.tan(angle)
        if real.any():
            tangent = np.where(real, np.tanh(angle), tangent)
        tangent /= d
        square = d_squared * tangent * tangent
        envelope = np.exp(-m * t) / (1 - square)
        even = (1 + square) * envelope
        odd = 2 * tangent * envelope
        u = a * even + b * odd
        return u, b * even + d_squared * a * odd - m * u

    left, left_rate = decaying(piece.c0, piece.c1, x - piece.start)
    right, right_rate = decaying(piece.c2, piece.c3, piece.end - x)
    # Each of the two obeys u″ + 2 m u′ + √κ u = 0, in the distance from its own end.
    w = left + right
    slope = left_rate - right_rate
    curvature = -2 * m * (left_rate + right_rate) - product * w
    third = (piece.g + product) * slope + 2 * m * product * (left - right)
    return _plus_particular_solution(piece, x, [w, slope, curvature, third])


def _exponentials(piece: Piece, x: Array) -> list[Array]:
    """Real roots, of which both decay within the piece."""
    fast, slow = decay_rates(piece.g, piece.kappa)

    def decaying(a: Array, b: Array, t: Array) -> list[Array]:
        fast_mode, slow_mode = _exponential(a, fast, t), _exponential(b, slow, t)
        return [fast_mode[k] + slow_mode[k] for k in range(4)]

    left = decaying(piece.c0, piece.c1, x - piece.start)
    right = decaying(piece.c2, piece.c3, piece.end - x)
    homogeneous = [left[k] + (-1) ** k * right[k] for k in range(4)]
    return _plus_particular_solution(piece, x, homogeneous)


def _boundary_layers(piece: Piece, x: Array) -> list[Array]:
    """Real roots, of which only s1 decays. The outer solution obeys w″ − s2² w = −q / s1²."""
    fast, slow = decay_rates(piece.g, piece.kappa)
    series = [piece.c1, piece.c3]
    load = {0: piece.q, 1: piece.gradient}  # its derivatives, by order
    for n in range(_TERMS - 2):
        series.append(slow**2 * series[n] - load.get(n, 0) / fast**2)
    left = _exponential(piece.c0, fast, x - piece.start)
    right = _exponential(piece.c2, fast, piece.end - x)
    outer = taylor(series, x - piece.start, 4)
    return [outer[k] + left[k] + (-1) ** k * right[k] for k in range(4)]


def _plus_particular_solution(piece: Piece, x: Array, w: list[Array]) -> list[Array]:
    """Add q(x) / κ, the settlement of springs under the linear load."""
    slope = piece.gradient / piece.kappa
    settlement = piece.q / piece.kappa + slope * (x - piece.start)
    return [w[0] + settlement, w[1] + slope, w[2], w[3]]


def _exponential(c: Array, s: Array, t: Array) -> list[Array]:
    """Return c exp(−s t) and three derivatives in t."""
    state = [c * np.exp(np.maximum(-s * t, -80))]
    for _ in range(3):
        state.append(state[-1] * -s)
    return state


_FORMS = {
    POLYNOMIAL: _polynomial,
    POWER_SERIES: _power_series,
    _DAMPED_WAVES: _damped_waves,
    _EXPONENTIALS: _exponentials,
    _BOUNDARY_LAYERS: _boundary_layers,
}
