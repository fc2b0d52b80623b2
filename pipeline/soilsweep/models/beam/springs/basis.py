"""Exact solutions of w⁗ − g w″ + κ w = q on one piece, in forms that neither overflow nor cancel.

Each form has four free constants, and returns w, w′, w″ and w‴. The roots of s⁴ − g s² + κ are
±s1 and ±s2. A mode that dies out within the piece decays from one of its ends; any other is summed
as a Taylor series from the left end.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.piecewise import taylor
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

_SHORT = 0.25  # of a decay length
_TERMS = 17
_CACHE_SIZED = 8000  # values that are worked out together
_APART = 2.25  # g / √κ, from which the real roots are far enough apart to take singly


class Piece(NamedTuple):
    """Pieces along the last axis. All but the ends is divided by EI."""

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
    """Return the size of the larger root, and the real part of the smaller."""
    product = np.sqrt(kappa)
    mean = np.sqrt(g + 2 * product) / 2
    fast = np.maximum(mean + np.sqrt(np.maximum(g - 2 * product, 0)) / 2, np.sqrt(product))
    return fast, np.fmin(mean, product / fast)


def form_of(length: Array, g: Array, kappa: Array) -> Index:
    """Return which of the forms suits each piece."""
    fast, slow = decay_rates(g, kappa)
    long = np.where(g < _APART * np.sqrt(kappa), 2, np.where(slow * length < _SHORT, 4, 3))
    return np.where(kappa == 0, 0, np.where(fast * length < _SHORT, 1, long))


def evaluate(form: Index, table: Array, piece: Index, x: Array, rows: Sequence[int]) -> Array:
    """Return some `rows` of `Profile.derivatives` along a new first axis.

    `form` and the last axis of `table` list pieces, from which `piece` picks one for each `x`.
    """
    out = np.empty((len(rows), *np.broadcast_shapes(table.shape[1:-1], x.shape[:-1]), len(piece)))
    forms, step = form[piece], max(1, _CACHE_SIZED // math.prod(out.shape[1:-1]))
    for number in np.flatnonzero(np.bincount(form)):
        matching = np.flatnonzero(forms == number)
        for first in range(0, len(matching), step):
            chosen = matching[first : first + step]
            own, place = Piece(*table.take(piece[chosen], axis=-1)), x.take(chosen, axis=-1)
            found = _extended(own, place, _FORMS[number](own, place), max(rows))
            for target, row in zip(out, rows, strict=True):
                target[..., chosen] = found[row]
    return out


def _extended(piece: Piece, x: Array, w: list[Array], last: int) -> list[Array]:
    """Go on from w … w‴ to the `last` row: the reaction is r = κ w − g w″, and w⁗ = q − r."""
    if last < len(w):
        return w
    r = [piece.kappa * w[k] - piece.g * w[k + 2] for k in range(2)]
    w += [piece.q + piece.gradient * (x - piece.start) - r[0], piece.gradient - r[1]]
    return [*w, *r, piece.kappa * w[2] - piece.g * w[4]]


def _bare(piece: Piece, x: Array) -> list[Array]:
    """No ground: a quintic."""
    return taylor([*piece[6:], piece.q, piece.gradient], x - piece.start, 4)


def _short(piece: Piece, x: Array) -> list[Array]:
    """No mode dies out."""
    series, load = list(piece[6:]), {0: piece.q, 1: piece.gradient}
    for n in range(_TERMS - 4):
        series.append(piece.g * series[n + 2] - piece.kappa * series[n] + load.get(n, 0))
    return taylor(series, x - piece.start, 4)


def _waves(piece: Piece, x: Array) -> list[Array]:
    """Complex, equal or nearly equal roots m ± d: exp(−m t) times cosh d t and sinh(d t) / d."""
    product = np.sqrt(piece.kappa)
    m, d2 = np.sqrt(piece.g + 2 * product) / 2, (piece.g - 2 * product) / 4
    d, real, longest = np.sqrt(np.abs(d2) + 1e-40 * product), d2 > 0, 80 / m

    def decaying(a: Array, b: Array, t: Array) -> tuple[Array, Array]:
        t = np.minimum(t, longest)
        # The tangent of the half angle gives both functions, circular or hyperbolic, in one call.
        angle = t * (d / 2)
        half = np.where(real, np.tanh(angle), np.tan(angle)) if real.any() else np.tan(angle)
        half /= d
        square = d2 * half * half
        envelope = np.exp(-m * t) / (1 - square)
        even, odd = (1 + square) * envelope, 2 * half * envelope
        u = a * even + b * odd
        return u, b * even + d2 * a * odd - m * u

    left, left_rate = decaying(piece.c0, piece.c1, x - piece.start)
    right, right_rate = decaying(piece.c2, piece.c3, piece.end - x)
    # Each of the two obeys u″ + 2 m u′ + √κ u = 0, in the distance from its own end.
    w, slope = left + right, left_rate - right_rate
    curvature = -2 * m * (left_rate + right_rate) - product * w
    third = (piece.g + product) * slope + 2 * m * product * (left - right)
    return _loaded(piece, x, [w, slope, curvature, third])


def _loaded(piece: Piece, x: Array, w: list[Array]) -> list[Array]:
    """Add the settlement of springs under the linear load."""
    slope = piece.gradient / piece.kappa
    return [w[0] + (piece.q / piece.kappa + slope * (x - piece.start)), w[1] + slope, *w[2:]]


def _exponential(c: Array, s: Array, t: Array) -> list[Array]:
    state = [c * np.exp(np.maximum(-s * t, -80))]
    for _ in range(3):
        state.append(state[-1] * -s)
    return state


def _exponentials(piece: Piece, x: Array) -> list[Array]:
    """Real roots, of which both die out."""
    fast, slow = decay_rates(piece.g, piece.kappa)

    def decaying(a: Array, b: Array, t: Array) -> list[Array]:
        return list(map(np.add, _exponential(a, fast, t), _exponential(b, slow, t)))

    left = decaying(piece.c0, piece.c1, x - piece.start)
    right = decaying(piece.c2, piece.c3, piece.end - x)
    return _loaded(piece, x, [left[k] + (-1) ** k * right[k] for k in range(4)])


def _string(piece: Piece, x: Array) -> list[Array]:
    """Real roots, of which one dies out. The rest is a string: w″ − s2² w = −q / s1²."""
    fast, slow = decay_rates(piece.g, piece.kappa)
    series, load = [piece.c1, piece.c3], {0: piece.q, 1: piece.gradient}
    for n in range(_TERMS - 2):
        series.append(slow**2 * series[n] - load.get(n, 0) / fast**2)
    left = _exponential(piece.c0, fast, x - piece.start)
    right = _exponential(piece.c2, fast, piece.end - x)
    string = taylor(series, x - piece.start, 4)
    return [string[k] + left[k] + (-1) ** k * right[k] for k in range(4)]


_FORMS = (_bare, _short, _waves, _exponentials, _string)
