"""The elastic half-plane under surface loads, in closed form by complex potentials."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, NamedTuple

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.grounds.base import Ground
from soilsweep.grounds.halfspace import HalfSpace
from soilsweep.models.base import Extremes, Load, Model, Problem, Solution, least_governs
from soilsweep.models.half_plane.extremes import POINTS_PER_LOAD, search
from soilsweep.models.half_plane.fields import DISPLACEMENTS, STRESSES, Fields, Section
from soilsweep.models.half_plane.loads import Line, Sine, Strip, SurfaceLoad, default_datum, offset
from soilsweep.numerics.cases import tiles, within
from soilsweep.numerics.maximize_2d import Points
from soilsweep.numerics.peaks import Extremum, sampled_extremum
from soilsweep.parameters import Array, Number, Output, choice, number
from soilsweep.status import Status, flag

_POINTS_PER_TILE = 60_000

HalfPlaneProblem = Problem[HalfSpace, SurfaceLoad]


@dataclass(frozen=True, kw_only=True, eq=False)
class HalfPlane(Model[HalfPlaneProblem]):
    """Stresses and displacements in the ground under long loads on its surface."""

    name: ClassVar[str] = "half_plane"
    grounds: ClassVar[tuple[type[Ground], ...]] = (HalfSpace,)
    load_types: ClassVar[tuple[type[Load], ...]] = (Sine, Strip, Line)
    stations: ClassVar[tuple[Mapping[str, Number], ...]] = (
        {
            "x": Number("m", "horizontal position"),
            "z": Number("m", "depth", at_least=0, downward=True),
        },
    )
    assumptions: ClassVar[tuple[str, ...]] = (
        "The loads are flexible, act on the surface and are the same in every cross-section.",
        "Stresses come from the loads alone, not the soil's weight. Compression is positive.",
        "Under strips and lines, u and w are relative to the surface at the datum, and grow with "
        "its distance. By default it lies ten strip widths, and at least 10 m, beyond the loads "
        "on the +x side.",
    )

    plane: str = choice(
        ("strain", "stress"), "strain for ground under a long load; stress for a thin sheet"
    )
    datum: Array | None = number(
        "m",
        "the x at which the surface is held (default: ten widths of the widest strip or 10 m, "
        "whichever is more, beyond the loads; nowhere under sine loads alone)",
        None,
    )

    def structure(self) -> None:
        return None

    def bending_length(self, problem: HalfPlaneProblem) -> Array:
        waves = (load.L / np.pi for load in problem.loads if isinstance(load, Sine))
        return reduce(np.minimum, waves, super().bending_length(problem))

    def placeholder_stations(self, problem: HalfPlaneProblem) -> dict[str, Array]:
        # Any station could lie beyond the ground that is searched, and so change a peak.
        return {"x": np.empty(0), "z": np.empty(0)}

    def check_problem(self, problem: HalfPlaneProblem) -> None:
        ground = problem.ground
        if ground.depth.any():
            raise ParameterError(
                ground,
                "depth",
                "a half_plane is loaded on its surface, so depth must be 0; "
                "list the depths of the results in at: {z: …}",
            )
        if ground.kernel is not None:
            raise ParameterError(
                ground, "kernel", "a half_plane needs elastic constants, not a kernel: remove it"
            )

    def outputs(self, problem: HalfPlaneProblem) -> tuple[Output, ...]:
        return (
            Output("u", "mm", "horizontal displacement"),
            Output("w", "mm", "settlement", limit="w", downward=True),
            Output("sigma_x", "kPa", "horizontal stress"),
            Output("sigma_z", "kPa", "vertical stress"),
            Output("tau_xz", "kPa", "shear stress"),
        )

    def seconds_per_case(self, problem: HalfPlaneProblem) -> float:
        loads, stations = len(problem.loads), problem.at["x"].size * problem.at["z"].size
        return loads * (5e-4 * loads + 4e-7 * stations)

    def solve(self, problem: HalfPlaneProblem) -> Solution:
        section = self._section(problem)
        x, z = problem.at["x"], problem.at["z"]
        values, extremes = {}, {}
        error = _rounding_error(section, x, z)
        for names, factor in ((DISPLACEMENTS, 1 / problem.ground.E_z), (STRESSES, np.ones(()))):
            group = _solve_group(section, names, x, z)
            error = np.maximum(error, group.search_error)
            for row, name in enumerate(names):
                values[name] = group.values[..., row, :, :] * factor[..., None, None]
                low = group.least[..., row] * factor
                high = group.greatest[..., row] * factor
                place = {"x": group.place.real[..., row], "z": group.place.imag[..., row]}
                extremes[name] = Extremes(low, high, place, least_governs(low, high))
        # A point that a line load moves without bound cannot be the datum.
        datum_displacement = Fields(section, displacement=True).datum_displacement
        status = flag(np.isinf(datum_displacement).any(axis=(-2, -1)), Status.NO_SOLUTION)
        return Solution(values, status, error, extremes)

    def jumps(self, problem: HalfPlaneProblem, name: str) -> list[Array]:
        x, z = problem.at["x"], problem.at["z"]
        displacement = name in DISPLACEMENTS
        row = (DISPLACEMENTS if displacement else STRESSES).index(name)
        fields = Fields(self._section(problem), displacement=displacement)
        factor = 1 / problem.ground.E_z[..., None] if displacement else 1

        def on_surface(x: Array) -> Array:
            return fields.at(x, np.zeros_like(x))[..., row, :]  # (case…, x)

        here = on_surface(x)
        on_edge = np.zeros((), dtype=bool)
        for load in problem.loads:
            if not isinstance(load, Sine):
                for edge in load.span():
                    on_edge = on_edge | (offset(x, edge[..., None]) == 0)
        step = 1e-11 * np.maximum(np.abs(x), 1)
        jumps = []
        for beside in (on_surface(x - step), on_surface(x + step)):
            jump = np.where(on_edge & np.isfinite(here), (beside - here) * factor, 0)
            jumps.append(jump[..., None] * (z == 0))
        return jumps

    def _section(self, problem: HalfPlaneProblem) -> Section:
        ground = problem.ground
        b11, b13, b33, b55 = ground.compliances
        if self.plane == "stress":
            b11, b13, b33 = ground.k_E, -ground.poisson_ratios[0], np.ones_like(ground.k_E)
        datum = default_datum(problem.loads) if self.datum is None else self.datum
        return Section(b11=b11, b13=b13, b33=b33, b55=b55, loads=problem.loads, datum=datum)


class _Group(NamedTuple):
    """The displacements or the stresses, for E_z = 1."""

    values: Array  # (case…, field, x, z)
    least: Array  # (case…, field)
    greatest: Array
    place: Points  # x + iz of whichever is larger in size
    search_error: Array  # (case…), relative


def _solve_group(section: Section, names: tuple[str, ...], x: Array, z: Array) -> _Group:
    displacement = names == DISPLACEMENTS
    points = (x[:, None] + 1j * z).reshape(1, -1)
    flat = section.map(lambda array: np.broadcast_to(array, section.shape).ravel())
    shape = (*flat.shape, len(names))  # (case, field)
    values = np.empty((*shape, points.size))
    least, greatest = np.empty(shape), np.empty(shape)
    place = np.empty(shape, dtype=complex)
    search_error = np.empty(flat.shape)

    cases = _POINTS_PER_TILE // (points.size + POINTS_PER_LOAD * len(section.loads))
    for region in tiles(flat.shape, max(cases, 1)):
        tile = flat.map(within(region))
        values[region] = Fields(tile, displacement=displacement).at(points.real, points.imag)
        found = search(tile, displacement=displacement)
        low = Extremum(found.value[0], found.place[0])
        high = Extremum(found.value[1], found.place[1])
        # Displacements keep growing beyond the ground that is searched, where a station may lie.
        if points.size:
            low = low.merged(sampled_extremum(values[region], points, -1), -1)
            high = high.merged(sampled_extremum(values[region], points, 1), 1)
        least[region], greatest[region] = low.value, high.value
        place[region] = np.where(least_governs(low.value, high.value), low.place, high.place)
        search_error[region] = np.max(found.error_bound, axis=(0, 2))

    # The search stops just short of an edge; report the edge itself. Adding 0 turns −0 into 0.
    place = place.round(6) + 0
    by_field = (*section.shape, len(names))
    return _Group(
        values.reshape(*by_field, x.size, z.size),
        least.reshape(by_field),
        greatest.reshape(by_field),
        place.reshape(by_field),
        search_error.reshape(section.shape),
    )


def _rounding_error(section: Section, x: Array, z: Array) -> Array:
    """Estimate the rounding error, which grows with distance, counted in widths of a load."""
    reach = np.asarray(np.abs(x).max(initial=0) + z.max(initial=0))
    if section.datum is not None:
        reach = reach + np.abs(section.datum)
    growth = np.ones(())
    for load in section.loads:
        if not isinstance(load, Line):
            start, end = load.span()
            growth = np.maximum(growth, (reach + np.abs(end)) / (end - start))
    return np.asarray(32 * np.finfo(float).eps * growth)
