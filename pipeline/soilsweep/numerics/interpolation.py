"""Polynomial interpolation between evenly spaced samples."""

import math
from functools import cache

import numpy as np

from soilsweep.parameters import Array

ALIASING_STRIDE = 3


def lagrange(position: Array, count: int) -> Array:
    """Return the weights (sample × position) of the samples at 0, 1, … count − 1."""
    offsets = position - np.arange(count)[:, None]
    weights, after = np.empty_like(offsets), np.ones(offsets.shape[1])
    weights[0] = 1
    for k in range(1, count):
        np.multiply(weights[k - 1], offsets[k - 1], out=weights[k])
    for k in range(count - 1, 0, -1):
        after *= offsets[k]
        weights[k - 1] *= after
    signed = [
        (-1) ** (count - 1 - k) * math.factorial(k) * math.factorial(count - 1 - k)
        for k in range(count)
    ]
    weights /= np.array(signed)[:, None]
    return weights


def central_lagrange(fraction: Array, count: int) -> Array:
    """Return the weights (position × sample) at a fraction of the middle interval, quickly."""
    powers = np.empty((count, len(fraction)))
    powers[0] = 1
    for k in range(1, count):
        np.multiply(powers[k - 1], fraction, out=powers[k])
    return np.asarray(powers.T @ _central_coefficients(count))


@cache
def _central_coefficients(count: int) -> Array:
    return np.linalg.inv(np.vander(np.arange(count) - (count // 2 - 1.0), increasing=True))


def aliasing(samples: Array) -> Array:
    """Return what the samples hold near the Nyquist frequency, about every third of them.

    That is the size of the error of interpolating them there. It is measured by a central
    difference of high order, which leaves nothing of a function that the samples resolve.
    """
    count = samples.shape[-1]
    columns = samples.reshape(-1, count).T
    found = np.empty((-(-count // ALIASING_STRIDE), columns.shape[1]))
    for rows, span, matrix in _differences(count):
        np.matmul(matrix.T, columns[span], out=found[rows])
    return np.abs(found, out=found).T.reshape(*samples.shape[:-1], -1)


@cache
def _differences(count: int) -> list[tuple[slice, slice, Array]]:
    """Return the banded matrix of differences in dense pieces: centres, samples and entries."""
    longest, shortest, piece = 24, 5, 16
    centres = np.arange(0, count, ALIASING_STRIDE)
    pieces = []
    for first in range(0, len(centres), piece):
        own = centres[first : first + piece]
        low, high = max(0, own[0] - longest), min(count, own[-1] + longest + 1)
        matrix = np.zeros((high - low, len(own)))
        for column, centre in enumerate(own):
            half = min(longest, centre, count - 1 - centre)
            if half >= shortest:
                matrix[centre - half - low : centre + half + 1 - low, column] = binomial(2 * half)
        pieces.append((slice(first, first + piece), slice(low, high), matrix))
    return pieces


@cache
def binomial(order: int) -> list[float]:
    """Return the weights of a difference of this order, which passes the Nyquist wave whole."""
    return [(-1) ** k * math.comb(order, k) / 2**order for k in range(order + 1)]
