"""An infinite beam on continuous ground, by direct quadrature of its Fourier integral."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import j0


def _panels(edges, count=12):
    s, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + s)).ravel(), (half * weights).ravel()


def strip_compliance(transform, wavenumber, width):
    """Return c_beam. Past 100 ripples, sin² is replaced with its mean."""
    ripples = np.append(np.geomspace(1e-60, 1, 150)[:-1], np.arange(1, 101)) * np.pi
    near, near_weights = _panels(ripples)
    far, far_weights = _panels(ripples[-1] * np.geomspace(1, 1e8, 20))
    z = np.append(near, far)
    weights = np.append(near_weights * np.sin(near) ** 2, far_weights / 2) / z**2
    radial = np.hypot(np.asarray(wavenumber)[:, None], 2 * z / width)
    c = transform(np.maximum(radial, 1e-30).ravel()).reshape(radial.shape)
    return c @ weights * 2 / (np.pi * width)


def under_force(transform, EI, width, x):
    """Return w in mm and M at x, under 1 kN at x = 0."""
    knots = np.geomspace(1e-9, 60, 160)
    spline = CubicSpline(np.log(knots), np.log(strip_compliance(transform, knots, width)))
    wavenumber, weights = _panels(np.append(np.geomspace(1e-9, 0.1, 30), np.linspace(0.2, 60, 300)))
    stiffness = np.exp(-spline(np.log(wavenumber)))
    x = np.abs(np.asarray(x, dtype=float))
    waves = np.cos(np.outer(x, wavenumber)) * weights / np.pi
    w = 1 / (EI * wavenumber**4 + stiffness)
    # The moment's slow tail is that of 1 / (λ² + 1), whose integral is known.
    M = waves @ (EI * wavenumber**2 * w - 1 / (wavenumber**2 + 1)) + np.exp(-x) / 2
    return {"w": 1000 * waves @ w, "M": M}


def on_moving_ground(transform, EI, width, movements, x):
    """Return w in mm and M at x. The beam follows 1 / (1 + EI λ⁴ c) of each wave of s."""
    knots = np.geomspace(1e-9, 400, 160)
    spline = CubicSpline(np.log(knots), np.log(strip_compliance(transform, knots, width)))
    edges = np.append(np.geomspace(1e-9, 0.1, 40), np.linspace(0.2, 400, 2000))
    wavenumber, weights = _panels(edges)
    # The transform of the slope s′, which unlike s vanishes far away.
    slope, at_ends = np.zeros_like(wavenumber, dtype=complex), 0
    for each in movements:
        shift = np.exp(-1j * wavenumber * each.get("x", 0))
        if each["type"] == "trough":
            z = wavenumber * each["i"]
            slope += shift * 1j * z * each["s"] * np.sqrt(2 * np.pi) * np.exp(-z * z / 2)
        elif each["type"] == "step":
            slope, at_ends = slope + shift * each["s"], at_ends + each["s"]
        else:
            places, s = (np.array([row[key] for row in each["readings"]]) for key in "xs")
            for start, h, rise in zip(places, np.diff(places), np.diff(s), strict=False):
                phase = np.exp(-1j * wavenumber * (start + h / 2))
                slope += shift * phase * rise * np.sinc(wavenumber * h / (2 * np.pi))
            at_ends += s[0] + s[-1]
    followed = (
        slope / (1j * wavenumber) / (1 + EI * wavenumber**4 * np.exp(spline(np.log(wavenumber))))
    )
    # A smooth cut-off leaves no ripple from a step's slow tail.
    weights = weights * np.exp(-((wavenumber / 250) ** 8)) / np.pi
    waves = (np.exp(1j * np.outer(x, wavenumber)) * followed).real * weights
    return {"w": at_ends / 2 + waves.sum(axis=1), "M": waves @ (EI * wavenumber**2) / 1000}


def kernel_beyond_half_space(transform, E, nu, thickness):
    """Return what lies below a uniform top layer adds to Boussinesq's settlement, by distance."""
    edges = np.append(np.geomspace(1e-8, 0.1, 20), np.linspace(0.2, 15, 100)) / thickness
    wavenumber, weights = _panels(edges)
    rest = transform(wavenumber).ravel() * wavenumber - 2 * (1 - nu**2) / (1000 * E)
    return lambda r: j0(r[..., None] * wavenumber) @ (rest * weights) / (2 * np.pi)
