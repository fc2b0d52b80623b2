"""An infinite Kirchhoff plate on elastic ground, by Hankel transform.

The plate obeys D ∇⁴w = q − p, and under a pressure wave of wavenumber λ the ground settles by
w = c p. So a wave of the load q divides between the two, in these fractions:

    ground:  p / q = 1 / (1 + D λ⁴ c)        plate:  D λ⁴ w / q = D λ⁴ c / (1 + D λ⁴ c)

Every field is a Hankel transform of one of the two fractions, times a power of λ.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from soilsweep.geometry import Box, Structure
from soilsweep.grounds.base import LocalGround
from soilsweep.models.base import Solution
from soilsweep.models.notes import PULLING, SINGULAR
from soilsweep.models.spectral.influence import Term
from soilsweep.models.spectral.kernel import Kernel, wavenumbers_of
from soilsweep.models.spectral.loads import PlanProblem, Point
from soilsweep.models.spectral.model import SpectralModel, Spectrum
from soilsweep.models.spectral.rayleigh_quotient import rayleigh_quotient
from soilsweep.models.spectral.solver import solve_spectral
from soilsweep.models.spectral.stations import CARTESIAN, RADIAL
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.interpolation import aliasing
from soilsweep.parameters import Array, Number, Output, choice, number


def _moment(name: str, long_name: str) -> Output:
    return Output(name, "kN*m/m", long_name, scaled_unit="P", limit="M")


def _shear(name: str, long_name: str) -> Output:
    return Output(name, "kN/m", long_name, scaled_unit="P/l", limit="Q")


FIELDS = (
    Output("w", "mm", "deflection", scaled_unit="P*l^2/D", limit="w", downward=True),
    Output("p", "kPa", "contact pressure", scaled_unit="P/l^2", limit="p"),
)
_RADIAL_OUTPUTS = (
    _moment("M_r", "radial moment"),
    _moment("M_theta", "tangential moment"),
    _shear("Q_r", "radial shear force"),
)
CARTESIAN_OUTPUTS = (
    _moment("M_x", "bending moment along x"),
    _moment("M_y", "bending moment along y"),
    _moment("M_xy", "twisting moment"),
    _shear("Q_x", "shear force along x"),
    _shear("Q_y", "shear force along y"),
    replace(_moment("M_principal", "largest moment in any direction"), field=False),
    replace(_moment("M_sagging", "largest sagging moment"), field=False, limit="M_sagging"),
    replace(_moment("M_hogging", "largest hogging moment"), field=False, limit="M_hogging"),
    replace(_shear("Q_resultant", "largest shear force in any direction"), field=False),
)
STRESS = Output("stress", "MPa", "bending stress in the extreme fibre", False, limit="stress")
_NUMBERS = (
    Output("distortion", "1", "steepest slope", False, scaled_unit="P*l/D", limit="distortion"),
    Output("l", "m", "bending length", field=False),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Plate(SpectralModel):
    """A slab without edges, in full contact with the ground."""

    name: ClassVar[str] = "plate"
    stations: ClassVar[tuple[Mapping[str, Number], ...]] = (RADIAL, CARTESIAN)
    scaled_length: ClassVar[str | None] = "l"
    band: ClassVar[tuple[float, float]] = (1e-5, 1e4)
    peak_distances: ClassVar[tuple[float, float]] = (1, 30)
    local_field: ClassVar[str] = "p"
    odd_fields: ClassVar[tuple[str, ...]] = ("Q_x", "Q_y")
    assumptions: ClassVar[tuple[str, ...]] = (
        "The slab is a thin, uncracked, linear elastic plate, with its edges far from the loads.",
        "It stays in frictionless contact everywhere, also where the pressure comes out negative.",
    )
    notes = (SINGULAR, PULLING)

    thickness: Array = number(
        "m",
        "thickness of the slab",
        above=0,
        plausible=(0.005, 10),
        physical_only=True,
        scaled_default=1,
        design=True,
    )
    E_c: Array = number(
        "MPa",
        "Young's modulus of the slab",
        above=0,
        plausible=(500, 1e6),
        physical_only=True,
        scaled_default=1,
    )
    nu_c: Array = number("1", "Poisson's ratio of the slab", above=-1, at_most=0.5)
    scaled: bool = choice(
        (False, True), "lengths are multiples of l, and results are coefficients", sweepable=False
    )

    def structure(self) -> Structure:
        return Structure(Box())

    def outputs(self, problem: PlanProblem) -> tuple[Output, ...]:
        forces = _RADIAL_OUTPUTS if "r" in problem.at else CARTESIAN_OUTPUTS
        return (*FIELDS, *forces, *_NUMBERS, *(() if self.scaled else [STRESS]))

    def rigidity(self, problem: PlanProblem) -> Array:
        """Return D. In a scaled study it is whatever makes l = 1."""
        if not self.scaled:
            return self.E_c * self.thickness**3 / (12 * (1 - self.nu_c**2))
        power = 4 if isinstance(problem.ground, LocalGround) else 3
        return np.asarray(problem.ground.bending_length(np.ones(())) ** -power)

    def length(self, problem: PlanProblem) -> Array:
        return np.asarray(problem.ground.bending_length(self.rigidity(problem)))

    def bending_length(self, problem: PlanProblem) -> Array:
        return self.length(problem)

    def local_response(self, problem: PlanProblem) -> Array:
        # A ground that is rigid to short waves takes them straight from the load.
        return np.asarray(np.isfinite(problem.ground.cutoff_length()), dtype=float)

    def settlement_transform(self, problem: PlanProblem, wavenumber: Array) -> Array:
        c: Array = problem.ground.transform(wavenumber)
        D = self.rigidity(problem)[..., None]
        return c / (1 + D * wavenumber**4 * c)

    def rayleigh_quotient(self, problem: PlanProblem) -> Array:
        return rayleigh_quotient(problem)

    def solve(self, problem: PlanProblem) -> Solution:
        length = self.length(problem)
        solution = solve_spectral(problem, length)
        values = solution.values | {"l": length}
        if "r" in problem.at:
            peaks = (np.abs(solution.extremes[name].peak) for name in ("M_r", "M_theta"))
            moment = np.maximum(*peaks)
        else:
            values |= {name: np.maximum(values[name], 0) for name in ("M_sagging", "M_hogging")}
            moment = values["M_principal"] = np.maximum(values["M_sagging"], values["M_hogging"])
        return replace(solution, values=values | {"stress": 6 * moment / self.thickness**2})

    def spectrum(self, problem: PlanProblem, grid: Grid) -> Spectrum:
        wavenumber = wavenumbers_of(grid)
        D = self.rigidity(problem)[..., None]
        stiffness_ratio = D * problem.ground.transform(wavenumber)  # (case…, wavenumber)
        stiffness_ratio *= wavenumber**4
        ground_fraction = 1 / (1 + stiffness_ratio)
        plate_fraction = np.multiply(stiffness_ratio, ground_fraction, out=stiffness_ratio)
        unsolvable = np.asarray((ground_fraction < 0).any(axis=-1))  # 1 + D λ⁴ c has changed sign

        # A ground that is rigid to short waves takes them straight from the load. Its fraction
        # tends to 1, so it is written as that constant minus the plate's.
        rigid = ground_fraction[..., -1] > 0.5
        constant = None
        if rigid.any():
            constant = rigid.astype(float)
            ground_fraction[rigid] = -plate_fraction[rigid]
        plate = Kernel(grid, plate_fraction)
        ground = Kernel(grid, ground_fraction, constant)

        # The two fractions alias alike, and the smaller has the less rounding.
        aliased = np.minimum(aliasing(plate.on_grid), aliasing(ground.on_grid))
        change_beyond_grid = np.abs(plate_fraction[..., -1] - plate_fraction[..., -2])
        error = np.maximum(change_beyond_grid, aliased.max(axis=-1))
        truncation = {"w": plate.add_lower_tail(-2)}
        if any(isinstance(load, Point) for load in problem.loads):
            truncation["p"] = ground.upper_tail(2).error_bound
            truncation["mean"] = plate.upper_tail(0).error_bound
        return Spectrum({"plate": plate, "ground": ground}, aliased, truncation, error, unsolvable)

    def terms(self, problem: PlanProblem) -> dict[str, Term]:
        terms = {
            "w": Term("plate", -4),  # D w
            "p": Term("ground", 0),
            "mean": Term("plate", -2),  # −D ∇²w
            "deviator": Term("plate", -4, "deviator"),  # −D (w_xx − w_yy) / 2
            "Q_x": Term("plate", -2, "x"),  # −D ∂x ∇²w
            "slope_x": Term("plate", -4, "x", stored=False),  # D w_x
        }
        if "r" not in problem.at:
            terms["twist"] = Term("plate", -4, "twist")  # −D w_xy
            terms["Q_y"] = Term("plate", -2, "y")
            terms["slope_y"] = Term("plate", -4, "y", stored=False)
        return terms

    def fields(self, problem: PlanProblem, terms: Mapping[str, Array]) -> dict[str, Array]:
        nu = self.nu_c[..., None]
        mean = (1 + nu) / 2 * terms["mean"]  # (M_x + M_y) / 2
        deviator = (1 - nu) * terms["deviator"]  # (M_x − M_y) / 2
        fields = {"w": self._flexibility(problem)[..., None] * terms["w"], "p": terms["p"]}
        if "r" in problem.at:  # the stations lie along x
            return fields | {
                "M_r": mean + deviator,
                "M_theta": mean - deviator,
                "Q_r": terms["Q_x"],
            }
        return fields | {
            "M_x": mean + deviator,
            "M_y": mean - deviator,
            "M_xy": (1 - nu) * terms["twist"],
            "Q_x": terms["Q_x"],
            "Q_y": terms["Q_y"],
        }

    def measures(self, problem: PlanProblem, terms: Mapping[str, Array]) -> dict[str, Array]:
        flexibility = self._flexibility(problem)[..., None]
        if "r" in problem.at:
            return {"distortion": flexibility * np.abs(terms["slope_x"])}
        # Mohr's circle of the moments.
        nu = self.nu_c[..., None]
        centre = (1 + nu) / 2 * terms["mean"]
        radius = (1 - nu) * np.hypot(terms["deviator"], terms["twist"])
        return {
            "M_sagging": radius + centre,
            "M_hogging": radius - centre,
            "Q_resultant": np.hypot(terms["Q_x"], terms["Q_y"]),
            "distortion": flexibility * np.hypot(terms["slope_x"], terms["slope_y"]),
        }

    def natural_units(self, problem: PlanProblem, length: Array) -> dict[str, Array]:
        units = {
            "w": length**2 * self._flexibility(problem),
            "p": length**-2,
            "M": length**0,
            "Q": 1 / length,
            "distortion": length * self._flexibility(problem),
        }
        units |= dict.fromkeys(("M_sagging", "M_hogging"), units["M"])
        sought = [each for each in self.outputs(problem) if each.name != "M_principal"]
        return {each.name: units[each.limit] for each in sought if each.limit in units}

    def _flexibility(self, problem: PlanProblem) -> Array:
        """Return what turns D w into the deflection that is reported."""
        return np.ones(()) if self.scaled else 1 / self.rigidity(problem)
