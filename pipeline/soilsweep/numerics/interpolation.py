"""Lagrange interpolation between evenly spaced samples, and an estimate of its error."""

import math
from functools import cache

import numpy as np

from soilsweep.parameters import Array

ALIASING_STRIDE = 3  # samples between two estimates of the aliasing

_WIDEST, _NARROWEST = 24, 5  # samples on each side of a central difference
_CENTRES_AT_ONCE = 16


def lagrange(position: Array, count: int) -> Array:
    """Return the weights (sample, position) of the samples at 0, 1, … count − 1.

    Weight k is Π (position − j) / (k − j) over j ≠ k.
    """
    offsets = position - np.arange(count)[:, None]
    weights = np.empty_like(offsets)
    weights[0] = 1
    for k in range(1, count):  # the factors with j < k
        np.multiply(weights[k - 1], offsets[k - 1], out=weights[k])
    later_factors = np.ones(offsets.shape[1])
    for k in range(count - 1, 0, -1):
        later_factors *= offsets[k]
        weights[k - 1] *= later_factors
    denominators = [
        (-1) ** (count - 1 - k) * math.factorial(k) * math.factorial(count - 1 - k)
        for k in range(count)
    ]
    weights /= np.array(denominators)[:, None]
    return weights


def central_lagrange(fraction: Array, count: int) -> Array:
    """Return the weights (position, sample) at a fraction of the middle interval, quickly."""
    powers = np.empty((count, len(fraction)))
    powers[0] = 1
    for k in range(1, count):
        np.multiply(powers[k - 1], fraction, out=powers[k])
    return np.asarray(powers.T @ _central_coefficients(count))


@cache
def _central_coefficients(count: int) -> Array:
    """Return the coefficients (power, sample) of the Lagrange polynomials."""
    nodes = np.arange(count) - (count // 2 - 1.0)
    return np.linalg.inv(np.vander(nodes, increasing=True))


def aliasing(samples: Array) -> Array:
    """Return the amplitude near the Nyquist frequency, at every third sample of the last axis.

    That is the size of the error of interpolating them there. It is measured by a central
    difference of high order, which leaves nothing of a function that the samples resolve.
    """
    count = samples.shape[-1]
    columns = samples.reshape(-1, count).T  # (sample, case)
    differences = np.empty((math.ceil(count / ALIASING_STRIDE), columns.shape[1]))
    for centres, span, matrix in _difference_blocks(count):
        np.matmul(matrix.T, columns[span], out=differences[centres])
    np.abs(differences, out=differences)
    return differences.T.reshape(*samples.shape[:-1], -1)


@cache
def _difference_blocks(count: int) -> list[tuple[slice, slice, Array]]:
    """Return the banded matrix of differences in dense blocks: centres, samples and entries."""
    all_centres = np.arange(0, count, ALIASING_STRIDE)
    blocks = []
    for first in range(0, len(all_centres), _CENTRES_AT_ONCE):
        block = slice(first, first + _CENTRES_AT_ONCE)
        centres = all_centres[block]
        low = max(0, centres[0] - _WIDEST)
        high = min(count, centres[-1] + _WIDEST + 1)
        matrix = np.zeros((high - low, len(centres)))  # (sample, centre)
        for column, centre in enumerate(centres):
            half = min(_WIDEST, centre, count - 1 - centre)
            if half >= _NARROWEST:
                row = centre - low
                matrix[row - half : row + half + 1, column] = difference_weights(2 * half)
        blocks.append((block, slice(low, high), matrix))
    return blocks


@cache
def difference_weights(order: int) -> list[float]:
    """Return the weights of a finite difference, scaled to a gain of 1 at the Nyquist frequency."""
    return [(-1) ** k * math.comb(order, k) / 2**order for k in range(order + 1)]
