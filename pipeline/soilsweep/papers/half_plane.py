"""The flexure and distribution functions of a half-plane under sine loads.

From Akhazhanov, Baltabai and Nurlanova, "Refined mechanical and mathematical model of an elastic
half-plane" (Technobius, 2022), whose formula numbers and conventions are kept: plane stress, z
downward, and **tension positive**. So sigma_0 = −q and tau_0 = −tau of a study's `sine` load.
For plane strain, put E / (1 − ν²) for E and ν / (1 − ν) for ν.

With z0 = z / h and k = πh / L, each field is a distribution function times a derivative of the
flexure function W, by formulas (9) and (10):

    u = −h φ(z0) W′          σ_x = −(Ē h / 12) ψ′(z0) W″
    w = f(z0) W              τ_xz = (Ē h² / 12) ψ(z0) W‴
    Ē = E / (1 − ν²)         σ_z = (Ē h³ / 12) α(z0) W⁗

With Ē in MPa, W in mm and lengths in m, stresses are in kPa. h, α0 and β0 only normalise the
functions: the fields depend on them through the load ratio τ0 / σ0 = −β0 L / (α0 π h) alone.
All arguments broadcast against each other.
"""

import numpy as np
from numpy.typing import ArrayLike

from soilsweep.errors import UserError
from soilsweep.parameters import Array

__all__ = [
    "displacement_distributions",
    "distribution",
    "normal_flexure",
    "stress_distributions",
    "tangential_flexure",
]


def normal_flexure(
    x: ArrayLike,
    *,
    sigma_0: ArrayLike,
    L: ArrayLike,
    h: ArrayLike,
    E_bar: ArrayLike,
    alpha_0: ArrayLike = 1,
) -> Array:
    """Return the flexure function W under the normal stress σ0 sin(πx / L).

    W = 12 σ0 L⁴ / (α0 π⁴ Ē h³) sin(πx / L): formula (13), with Ē where it prints E.

    Parameters
    ----------
    x : array_like
        The position, in m.
    sigma_0 : array_like
        The amplitude of the normal stress, in kPa.
    L : array_like
        Half of the wavelength, in m, above 0.
    h : array_like
        The depth that normalises z, in m, above 0.
    E_bar : array_like
        E / (1 − ν²), in MPa, above 0.
    alpha_0 : array_like
        α(0), dimensionless and not 0.

    Returns
    -------
    numpy.ndarray
        W, in mm.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> half_plane.normal_flexure([0, 5], sigma_0=100, L=10, h=3, E_bar=20).round(1)
    array([  0. , 228.1])
    """
    L, h, E_bar = _positive(L=L, h=h, E_bar=E_bar)
    amplitude = np.asarray(sigma_0) * 12 * L**4 / (_divisor("alpha_0", alpha_0) * E_bar * h**3)
    return np.asarray(amplitude / np.pi**4 * np.sin(np.pi / L * np.asarray(x)))


def tangential_flexure(
    x: ArrayLike,
    *,
    tau_0: ArrayLike,
    L: ArrayLike,
    h: ArrayLike,
    E_bar: ArrayLike,
    beta_0: ArrayLike = 1,
) -> Array:
    """Return the flexure function W under the shear stress τ0 cos(πx / L).

    W = −12 τ0 L³ / (β0 π³ Ē h²) sin(πx / L): formula (14), with Ē where it prints E. Under both
    loads in the ratio that α0 and β0 set, this equals `normal_flexure`: do not add the two.

    Parameters
    ----------
    x : array_like
        The position, in m.
    tau_0 : array_like
        The amplitude of the shear stress, in kPa.
    L : array_like
        Half of the wavelength, in m, above 0.
    h : array_like
        The depth that normalises z, in m, above 0.
    E_bar : array_like
        E / (1 − ν²), in MPa, above 0.
    beta_0 : array_like
        ψ(0), dimensionless and not 0.

    Returns
    -------
    numpy.ndarray
        W, in mm.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> half_plane.tangential_flexure([0, 5], tau_0=-106.1, L=10, h=3, E_bar=20).round(1)
    array([  0. , 228.1])
    """
    L, h, E_bar = _positive(L=L, h=h, E_bar=E_bar)
    amplitude = np.asarray(tau_0) * 12 * L**3 / (_divisor("beta_0", beta_0) * E_bar * h**2)
    return np.asarray(-amplitude / np.pi**3 * np.sin(np.pi / L * np.asarray(x)))


def distribution(
    z_0: ArrayLike,
    *,
    k: ArrayLike,
    nu: ArrayLike,
    alpha_0: ArrayLike,
    beta_0: ArrayLike,
    derivative: int = 0,
) -> Array:
    """Return the distribution function δ(z0), or a derivative. All is dimensionless.

    δ = (C1 + C2 z0) exp(−k z0), with C1 = ((1 − ν) β0 + 2kν α0) / (12 (1 + ν)²) and
    C2 = k (k α0 − β0) / (12 (1 + ν)): formulas (17) and (18).

    Parameters
    ----------
    z_0 : array_like
        z / h, 0 or more.
    k : array_like
        πh / L, above 0.
    nu : array_like
        Poisson's ratio, above −1 and below 1.
    alpha_0 : array_like
        α(0), which is 0 under a tangential load alone.
    beta_0 : array_like
        ψ(0), which is 0 under a normal load alone.
    derivative : int
        How many times δ is differentiated with respect to z0, from 0 to 99.

    Returns
    -------
    numpy.ndarray
        δ, or its derivative.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> half_plane.distribution([0, 1], k=1, nu=0.3, alpha_0=1, beta_0=0).round(4)
    array([0.0296, 0.0345])
    """
    (k,) = _positive(k=k)
    z_0, nu, alpha_0, beta_0 = (np.asarray(value, float) for value in (z_0, nu, alpha_0, beta_0))
    _require(z_0 >= 0, "z_0 must be 0 or more")
    _require(np.abs(nu) < 1, "nu must lie above -1 and below 1")
    _require(derivative in range(100), "derivative must be a whole number from 0 to 99")
    C1 = ((1 - nu) * beta_0 + 2 * k * nu * alpha_0) / (12 * (1 + nu) ** 2)
    C2 = k * (k * alpha_0 - beta_0) / (12 * (1 + nu))
    return np.asarray((-k) ** derivative * (C1 + C2 * (z_0 - derivative / k)) * np.exp(-k * z_0))


def displacement_distributions(
    z_0: ArrayLike, *, k: ArrayLike, nu: ArrayLike, alpha_0: ArrayLike, beta_0: ArrayLike
) -> tuple[Array, Array]:
    """Return the distributions of the displacements with depth. All is dimensionless.

    φ = (1 + ν) / (1 − ν) δ′ and f = δ″ − 2k² δ / (1 − ν): formula (9).

    Parameters
    ----------
    z_0 : array_like
        z / h, 0 or more.
    k : array_like
        πh / L, above 0.
    nu : array_like
        Poisson's ratio, above −1 and below 1.
    alpha_0 : array_like
        α(0), which is 0 under a tangential load alone.
    beta_0 : array_like
        ψ(0), which is 0 under a normal load alone.

    Returns
    -------
    tuple of numpy.ndarray
        φ and f, the distributions of u and w.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> phi, f = half_plane.displacement_distributions([0, 1], k=1, nu=0.3, alpha_0=1, beta_0=0)
    >>> f.round(4)
    array([-0.1832, -0.1112])
    """
    delta = _derivatives(z_0, k, nu, alpha_0, beta_0)
    k, nu = np.asarray(k), np.asarray(nu)
    return (1 + nu) / (1 - nu) * delta[1], delta[2] - 2 * k**2 / (1 - nu) * delta[0]


def stress_distributions(
    z_0: ArrayLike, *, k: ArrayLike, nu: ArrayLike, alpha_0: ArrayLike, beta_0: ArrayLike
) -> tuple[Array, Array, Array]:
    """Return the distributions of the stresses with depth. All is dimensionless.

    ψ = 12 (δ + ν δ″ / k²) and α = 12 (δ‴ − (2 + ν) k² δ′) / k⁴: formula (10).

    Parameters
    ----------
    z_0 : array_like
        z / h, 0 or more.
    k : array_like
        πh / L, above 0.
    nu : array_like
        Poisson's ratio, above −1 and below 1.
    alpha_0 : array_like
        α(0), which is 0 under a tangential load alone.
    beta_0 : array_like
        ψ(0), which is 0 under a normal load alone.

    Returns
    -------
    tuple of numpy.ndarray
        ψ′, ψ and α, the distributions of σ_x, τ_xz and σ_z.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> *_, alpha = half_plane.stress_distributions([0, 1], k=1, nu=0.3, alpha_0=1, beta_0=0)
    >>> alpha.round(4)
    array([1.    , 0.7358])
    """
    delta = _derivatives(z_0, k, nu, alpha_0, beta_0)
    k, nu = np.asarray(k), np.asarray(nu)
    return (
        12 * (delta[1] + nu / k**2 * delta[3]),
        12 * (delta[0] + nu / k**2 * delta[2]),
        12 * (delta[3] - (2 + nu) * k**2 * delta[1]) / k**4,
    )


def _derivatives(
    z_0: ArrayLike, k: ArrayLike, nu: ArrayLike, alpha_0: ArrayLike, beta_0: ArrayLike
) -> list[Array]:
    return [
        distribution(z_0, k=k, nu=nu, alpha_0=alpha_0, beta_0=beta_0, derivative=order)
        for order in range(4)
    ]


def _positive(**values: ArrayLike) -> list[Array]:
    arrays = [np.asarray(value, float) for value in values.values()]
    for name, array in zip(values, arrays, strict=True):
        _require(array > 0, f"{name} must be above 0")
    return arrays


def _divisor(name: str, value: ArrayLike) -> Array:
    _require(np.asarray(value) != 0, f"{name} must not be 0: use the other load's flexure function")
    return np.asarray(value, float)


def _require(holds: ArrayLike, message: str) -> None:
    if not np.all(holds):
        raise UserError(message)
