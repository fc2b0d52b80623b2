"""The inhomogeneity function of graded ground, and the two asymptotes of its kernel.

From Sedaev, "Presentation of a kernel and transformants of a nonclassical elastic foundation
through its inhomogeneity function", whose formula numbers are kept. The modulus is
E(z) = E_0 + E_n (z / 1 m)ⁿ. The kernel itself is a `settlement` study with a `point` load on
`graded` ground. All arguments but a profile broadcast against each other.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from soilsweep.errors import UserError
from soilsweep.grounds.graded.power_law import PowerLaw, klein_kernel
from soilsweep.grounds.graded.profile import Profile, fault_in
from soilsweep.parameters import Array

__all__ = ["far_asymptote", "inhomogeneity", "near_asymptote"]


def inhomogeneity(
    R: ArrayLike,
    *,
    E_0: ArrayLike | None = None,
    E_n: ArrayLike | None = None,
    n: ArrayLike | None = None,
    profile: Mapping[str, ArrayLike] | None = None,
) -> Array:
    """Return e(R) = R⁻³ ∫ E(z) z² dz over 0 < z < R: formula (6).

    For the power law, e = E_0 / 3 + E_n Rⁿ / (n + 3). Give either its three numbers or a profile.

    Parameters
    ----------
    R : array_like
        The distance from the force, in m, 0 or more.
    E_0 : array_like, optional
        The modulus at the surface, in MPa, 0 or more.
    E_n : array_like, optional
        The gain in modulus over the first metre, in MPa, 0 or more.
    n : array_like, optional
        The power of depth, 0 or more.
    profile : dict, optional
        The columns `depth`, in m, and `E`, in MPa. E is linear between rows and constant outside
        them, and jumps where a depth is repeated.

    Returns
    -------
    numpy.ndarray
        e, in MPa.

    Raises
    ------
    UserError
        If an argument is outside its range, or if both or neither of a power law and a profile are
        given.

    Examples
    --------
    >>> graded.inhomogeneity([0, 1, 2], E_0=6, E_n=8, n=1)
    array([2., 4., 6.])
    """
    given = [value is not None for value in (E_0, E_n, n)]
    if profile is None and all(given):
        R, *law = _not_negative(R=R, E_0=E_0, E_n=E_n, n=n)
        return PowerLaw(*law).inhomogeneity(R)
    if profile is None or any(given):
        raise UserError("give either E_0, E_n and n, or a profile")
    depth, E = (np.asarray(profile.get(column, []), float) for column in ("depth", "E"))
    if depth.ndim != 1 or depth.shape != E.shape or not depth.size:
        raise UserError("a profile needs the columns depth and E, of equal length")
    if fault := fault_in(depth, E):
        raise UserError(fault)
    return Profile.of(depth, E).inhomogeneity(*_not_negative(R=R))


def near_asymptote(r: ArrayLike, *, E_0: ArrayLike, nu: ArrayLike, P: ArrayLike = 1) -> Array:
    """Return the settlement close to a force: w = P (1 − ν²) / (π E_0 r).

    This is Boussinesq's kernel for the modulus at the surface. For n > 0 the Aleinikov-Snitko
    kernel lies below it, and their ratio tends to 1 for r ≪ Q = ((n + 3) E_0 / (3 E_n))^(1/n).

    Parameters
    ----------
    r : array_like
        The distance from the force, in m, 0 or more.
    E_0 : array_like
        The modulus at the surface, in MPa, above 0.
    nu : array_like
        Poisson's ratio, above −1 and at most 0.5.
    P : array_like
        The force, in kN.

    Returns
    -------
    numpy.ndarray
        The settlement w, in mm. It is infinite at r = 0.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> graded.near_asymptote([0.1, 1], E_0=6, nu=0.3, P=100).round(2)
    array([48.28,  4.83])
    """
    return _asymptote(r, "E_0", E_0, 0, nu, P)


def far_asymptote(
    r: ArrayLike, *, E_n: ArrayLike, n: ArrayLike, nu: ArrayLike, P: ArrayLike = 1
) -> Array:
    """Return the settlement far from a force: w = P (1 − ν²) / (π (n + 1) E_n r^(n+1)).

    This is formula (16), the Aleinikov-Snitko kernel for E_0 = 0. For E_0 > 0 and n > 0 the kernel
    lies below it, and their ratio tends to 1 for r ≫ Q = ((n + 3) E_0 / (3 E_n))^(1/n).

    Parameters
    ----------
    r : array_like
        The distance from the force, in m, 0 or more.
    E_n : array_like
        The gain in modulus over the first metre, in MPa, above 0.
    n : array_like
        The power of depth, 0 or more.
    nu : array_like
        Poisson's ratio, above −1 and at most 0.5.
    P : array_like
        The force, in kN.

    Returns
    -------
    numpy.ndarray
        The settlement w, in mm. It is infinite at r = 0.

    Raises
    ------
    UserError
        If an argument is outside its range.

    Examples
    --------
    >>> graded.far_asymptote([5, 10], E_n=8, n=1, nu=0.3, P=100).round(4)
    array([0.0724, 0.0181])
    """
    return _asymptote(r, "E_n", E_n, n, nu, P)


def _asymptote(
    r: ArrayLike, name: str, modulus: ArrayLike, n: ArrayLike, nu: ArrayLike, P: ArrayLike
) -> Array:
    r, n, nu = *_not_negative(r=r, n=n), np.asarray(nu, float)
    modulus = np.asarray(modulus, float)
    if not (modulus > 0).all():
        raise UserError(f"{name} must be above 0")
    if not ((nu > -1) & (nu <= 0.5)).all():
        raise UserError("nu must be above -1 and at most 0.5")
    with np.errstate(divide="ignore"):
        klein = klein_kernel(PowerLaw(np.zeros(()), modulus, n), r[..., None])[..., 0]
    return np.asarray(np.asarray(P) * (1 - nu**2) / (n + 1) * klein)


def _not_negative(**values: ArrayLike | None) -> list[Array]:
    arrays = {name: np.asarray(value, float) for name, value in values.items()}
    if wrong := [name for name, array in arrays.items() if not (array >= 0).all()]:
        raise UserError(f"{' and '.join(wrong)} must be 0 or more")
    return list(arrays.values())
