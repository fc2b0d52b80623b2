"""Slow quadrature of a plate's integrals along the real axis. It shares no code with the product.

Units are those of a scaled study: D = 1 and P = 1.
"""

import numpy as np
from scipy.special import erfc, j0, j1, jv

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def integral(integrand, r, radius, smooth_beyond, panels=600):
    """Integrate over λ > 0 by Gauss panels, fading an oscillating tail out smoothly."""
    edges = np.geomspace(1e-14, 1e14, panels)
    fade = np.inf
    if r + radius > 0:
        fade = max(smooth_beyond, 150 / max(abs(r - radius), min(radius, 1) / 100))
        edges = np.union1d(edges[edges < 2 * fade], np.arange(0, 2 * fade, 5 / (r + radius)))
    half = np.diff(edges)[:, None] / 2
    wavenumber = edges[:-1, None] + half * (1 + NODES)
    window = erfc(8 * (wavenumber / fade - 1.2)) / 2
    return [np.sum(part * window * half * WEIGHTS) / (2 * np.pi) for part in integrand(wavenumber)]


def load_transform(wavenumber, radius):
    return 2 * j1(wavenumber * radius) / (wavenumber * radius) if radius else 1.0


def plate(c, r, radius, nu_c, rigid_beyond=None):
    """Return w, p, M_r, M_theta and Q_r.

    `rigid_beyond` is a wavenumber past which c has died away, if it does.
    """

    def integrand(k):
        q, compliance = load_transform(k, radius), c(k)
        ground = 1 / (1 + k**4 * compliance)
        w = q * compliance * ground
        # Whichever fraction dies away is integrated; the load itself is known in closed form.
        fraction = -(k**4) * w if rigid_beyond else q * ground
        zero = j0(k * r)
        return (
            w * k * zero,
            fraction * k * zero,
            w * k**3 * zero,
            w * k**3 * jv(2, k * r),
            fraction * j1(k * r),
        )

    panels = 12_000 if rigid_beyond else 600  # where c dies away, the fractions have a shoulder
    w, p, mean, deviator, reaction = integral(integrand, r, radius, rigid_beyond or 0, panels)
    if rigid_beyond:
        p += np.heaviside(radius - r, 0.5) / (np.pi * radius**2) if radius else 0
        Q = reaction
    else:
        Q = reaction - (r / radius**2 if r < radius else 1 / r if r else np.inf) / (2 * np.pi)
    mean, deviator = (1 + nu_c) / 2 * mean, (1 - nu_c) / 2 * deviator
    return {"w": w, "p": p, "M_r": mean - deviator, "M_theta": mean + deviator, "Q_r": Q}


def settlement(c, r, radius):
    """Return w of bare ground. c must fall as λ grows."""

    def integrand(k):
        return [load_transform(k, radius) * c(k) * k * j0(k * r)]

    return {"w": integral(integrand, r, radius, 0)[0]}


def mindlin(depth, nu):
    """Return c(λ) for a load buried in isotropic soil, scaled so that c0 = 1."""
    m, norm = 3 - 4 * nu, 8 * (1 - nu) ** 2

    def c(k):
        t = k * depth
        return (m + np.exp(-2 * t) * (norm - m + 2 * m * t + 2 * t**2)) / norm / k

    return c


def stiffnesses(k_E, nu, G_z):
    """Return c11, c13, c33 and c44 for E_z = 1, by inverting Hooke's law."""
    a11, a12, a13 = k_E, -nu * k_E, -nu
    c = np.linalg.inv([[a11, a12, a13], [a12, a11, a13], [a13, a13, 1]])
    return c[0, 0], c[0, 2], c[2, 2], G_z or 1 / (2 * (max(k_E, 1) + nu))


def modes(k_E, nu, G_z):
    """Return the decay rates s, and the columns (u, w, τ, σ) of the waves exp(s λ z)."""
    c11, c13, c33, c44 = stiffnesses(k_E, nu, G_z)
    system = [
        [0, 1, 1 / c44, 0],
        [-c13 / c33, 0, 0, 1 / c33],
        [c11 - c13**2 / c33, 0, 0, c13 / c33],
        [0, 0, -1, 0],
    ]
    rates, vectors = np.linalg.eig(np.array(system, dtype=complex))
    order = np.argsort(rates.real)
    return rates[order], vectors[:, order]


def surface_load(depth, k_E, nu, G_z=None):
    """Return the scaled c(λ) at a depth below a load on the surface. The roots must differ."""
    rates, vectors = modes(k_E, nu, G_z)
    fractions = np.linalg.solve(vectors[2:, :2], [0, -1]) * vectors[1, :2]
    fractions /= fractions.sum()
    return lambda k: (
        sum(a * np.exp(s * k * depth) for a, s in zip(fractions, rates[:2], strict=True)).real / k
    )


def buried(t, k_E, nu, G_z=None):
    """Return λ c(λ) E_z for a load at t = λ depth, by matching waves above and below it."""
    rates, vectors = modes(k_E, nu, G_z)
    down, up = vectors[:, :2], vectors[:, 2:]
    system = np.zeros((6, 6), dtype=complex)
    system[:2, :4] = np.hstack([down, up * np.exp(-rates[2:] * t)])[2:]
    system[2:] = np.hstack([-down * np.exp(rates[:2] * t), -up, down])
    return (down[1] @ np.linalg.solve(system, [0, 0, 0, 0, 0, -1])[4:]).real
