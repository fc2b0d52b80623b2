"""A force on a buried plate, as one would compute it with SciPy's quad or a digital filter.

All is scaled: D = P = 1, and lengths are in l. Each returns w, p, M_r, M_theta and Q_r.
"""

import libdlf
import numpy as np
from scipy.integrate import quad
from scipy.special import j0, j1, k0, k1

NU_C = 0.2
RADII = np.linspace(0.1, 4.1, 41)

_BASE, _J0, _J1 = libdlf.hankel.key_201_2012()
_WAVENUMBER = _BASE / RADII[:, None]


def depth_function(k_E, nu, depth):
    """Return f(λ) = λ c(λ), as two decaying exponentials, and its limit for short waves."""
    b11, b13, b33, b55 = k_E * (1 - nu**2), -nu * (1 + nu), 1 - nu**2 / k_E, 2 * (max(k_E, 1) + nu)
    S, product = (2 * b13 + b55) / b11, (b33 / b11) ** 0.5
    mean, spread = (S + 2 * product) ** 0.5 / 2, np.emath.sqrt(S - 2 * product).item() / 2
    kappa = (product + b13 / b11) / (2 * mean)
    infinite = (1 - kappa**2 / product) / 2
    normal, shear = (mean - kappa) / spread, (product - mean * kappa) / spread
    a1, a2, c1, c2 = 1 + normal, 1 - normal, kappa + shear, kappa - shear
    s1, s2 = (mean - spread) * depth, (mean + spread) * depth

    def f(k):
        e1, e2 = np.exp(-s1 * k), np.exp(-s2 * k)
        return infinite + ((a1 * e1 + a2 * e2) ** 2 + (c1 * e1 + c2 * e2) ** 2 / product).real / 8

    return f, infinite if depth else 1.0


def _fields(w, p, curvature, turning, reaction, r):
    M_r = curvature - (1 - NU_C) * turning / r
    M_theta = NU_C * curvature + (1 - NU_C) * turning / r
    return tuple(field / (2 * np.pi) for field in (w, p, M_r, M_theta, reaction - 1 / r))


def by_filter(k_E, nu, depth):
    k = _WAVENUMBER
    f = depth_function(k_E, nu, depth)[0](k)
    ground = 1 / (1 + k * k * k * f)
    w = f * ground
    slope = w * k
    sums = w @ _J0, (ground * k) @ _J0, (slope * k) @ _J0, slope @ _J1, ground @ _J1
    return _fields(*(part / RADII for part in sums), RADII)


def by_quad(k_E, nu, depth):
    """quad cannot follow the slow tails, so terms with known transforms take them out."""
    f, far = depth_function(k_E, nu, depth)

    def w(k):
        return 1 / (1 / f(k) + k**3)

    def ground(k):
        return 1 / (1 + k**3 * f(k))

    def at(r):
        def integral(integrand):
            return quad(integrand, 0, 400, limit=1000, epsabs=1e-7)[0]

        return (
            integral(lambda k: w(k) * j0(k * r)),
            integral(lambda k: k * (ground(k) - (1 + k * k) ** -1.5 / far) * j0(k * r))
            + np.exp(-r) / far,
            integral(lambda k: k * (k * w(k) - 1 / (1 + k * k)) * j0(k * r)) + k0(r),
            integral(lambda k: (k * w(k) - 1 / (1 + k * k)) * j1(k * r)) + 1 / r - k1(r),
            integral(lambda k: ground(k) * j1(k * r)),
        )

    return _fields(*np.transpose([at(r) for r in RADII]), RADII)
