"""A free rectangular plate on springs and a cut shear layer, by Ritz's method with polynomials."""

import numpy as np
from numpy.polynomial.legendre import Legendre, leggauss

TERMS = 26


def _values(x, half, order):
    functions = (Legendre.basis(k, [-half, half]).deriv(order) for k in range(TERMS))
    return np.array([function(np.asarray(x, dtype=float)) for function in functions]).T


def _rule(start, end):
    nodes, weights = leggauss(TERMS + 2)
    return (start + end) / 2 + (end - start) / 2 * nodes, (end - start) / 2 * weights


class RitzPlate:
    """In kN and m. `load` and each void are (left, right, front, back); the load is 1 kPa."""

    def __init__(self, sides, D, nu, k_s, G_p, load, voids=()):
        self.halves, self.D, self.nu = np.divide(sides, 2), D, nu
        whole = (-self.halves[0], self.halves[0], -self.halves[1], self.halves[1])
        bending = self._form(whole, 2, 2, 0, 0) + self._form(whole, 0, 0, 2, 2)
        bending += nu * (self._form(whole, 2, 0, 0, 2) + self._form(whole, 0, 2, 2, 0))
        bending += 2 * (1 - nu) * self._form(whole, 1, 1, 1, 1)

        def on_ground(*orders):
            return self._form(whole, *orders) - sum(self._form(void, *orders) for void in voids)

        self.mass = on_ground(0, 0, 0, 0)
        self.gradient = on_ground(1, 1, 0, 0) + on_ground(0, 0, 1, 1)
        force = self._form(load, 0, 0, 0, 0)[0]  # the first function is 1
        self.c = np.linalg.solve(D * bending + k_s * self.mass + G_p * self.gradient, force)

    def _form(self, box, a, b, c, d):
        factors = []
        for ends, half, (i, j) in zip(
            (box[:2], box[2:]), self.halves, ((a, b), (c, d)), strict=True
        ):
            x, weights = _rule(*ends)
            factors.append(_values(x, half, i).T * weights @ _values(x, half, j))
        return np.kron(*factors)

    def w(self, x, y, along_x=0, along_y=0):
        c = self.c.reshape(TERMS, TERMS)
        return _values(x, self.halves[0], along_x) @ c @ _values(y, self.halves[1], along_y).T

    def M_x(self, x, y):
        return -self.D * (self.w(x, y, 2, 0) + self.nu * self.w(x, y, 0, 2))

    def rayleigh_quotient(self):
        return self.c @ self.gradient @ self.c / (self.c @ self.mass @ self.c)
