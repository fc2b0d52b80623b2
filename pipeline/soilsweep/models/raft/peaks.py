"""The peaks of solved cases over the whole slab, and their error from a coarser mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.raft.fields import MOMENTS, SHEARS
from soilsweep.models.raft.greenfield import step_sizes
from soilsweep.models.raft.plan import RESOLUTION, middles
from soilsweep.models.raft.pressure import Pressure, Range
from soilsweep.models.raft.samples import Sampling
from soilsweep.models.raft.search import Extrema, Search
from soilsweep.models.raft.sections import Sections
from soilsweep.models.raft.state import State
from soilsweep.numerics.peaks import Extremum
from soilsweep.parameters import Array, Mask

_LOOSE_TOLERANCE = 0.03  # of shears, the peak pressure and the area in contact
_LESSER_EXTREME = 0.3  # of the pressure needs only this share of that accuracy
_SMALL_MOMENT = 0.01  # over the mean gross pressure × length²: less counts as none
# The error that remains, over the last change. That holds if a level divides it by 3 or more.
_REMAINING = 0.5
_REMAINING_AT_SECOND_ORDER = 0.8
_REMAINING_IN_SEARCH = 0.2
_SLIGHT_GAIN = 0.2  # of the tolerance
# The field whose error covers each extremum that a section may decide.
_FIELD_OF = {name: name for name in (*MOMENTS, *SHEARS)}
_FIELD_OF |= {"M_1": "M_x", "M_2": "M_x", "Q squared": "Q_x"}


@dataclass(frozen=True, eq=False)
class Peaks:
    fine: State
    coarse: State

    @cached_property
    def sampling(self) -> Sampling:
        return Sampling.of(self.fine.interaction.mesh, self.fine.cases)

    @cached_property
    def search(self) -> Search:
        return Search(self.sampling, self.fine, self.coarse)

    @cached_property
    def extrema(self) -> Extrema:
        """Those that the search found, or the mean across a section where that is beyond them."""
        return Sections(self.fine, self.sampling.corners).extended(self.search.extrema)

    @cached_property
    def pressure(self) -> Pressure:
        return Pressure(self.fine)

    @cached_property
    def window(self) -> Array:
        return self.pressure.window()

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The least and the greatest of each field."""
        extrema, D = self.extrema, self.fine.cases.D
        ranges = {name: (extrema[name, -1], extrema[name, 1]) for name in (*MOMENTS, *SHEARS)}
        least, greatest = (extrema["w", sign] for sign in (-1, 1))
        ranges["w"] = (
            least._replace(value=least.value / D),
            greatest._replace(value=greatest.value / D),
        )
        return ranges | {"p": self._pressure_range(self.pressure)}

    @cached_property
    def magnitudes(self) -> dict[str, Array]:
        """The outputs that are one greatest value."""
        greatest = {name: e.value for (name, sign), e in self.extrema.items() if sign > 0}
        cases, D = self.fine.cases, self.fine.cases.D
        bending = self.ranges["M_x"], self.ranges["M_y"]  # each was interpolated by itself
        sagging = np.max([greatest["M_1"], *(each[1].value for each in bending)], axis=0)
        least = self.extrema["M_2", -1], *(each[0] for each in bending)
        hogging = -np.min([each.value for each in least], axis=0)
        moment = np.max([sagging, hogging, _size(self.ranges["M_xy"])], axis=0)
        return {
            "M_principal": moment,
            "M_sagging": np.maximum(sagging, 0),
            "M_hogging": np.maximum(hogging, 0),
            "stress": 6 * greatest.get("M over t squared", moment) / cases.thickness**2,
            "Q_resultant": np.sqrt(greatest["Q squared"]),
            "distortion": np.sqrt(greatest["slope squared"]) / D,
            "differential": (greatest["bowed"] - self.search.extrema["bowed", -1].value) / D,
        }

    def scale(self, name: str) -> Array:
        """Return what an error in a field is relative to."""
        mesh, cases = self.sampling.mesh, self.fine.cases
        gross = cases.gross_force(mesh.loading) / mesh.plan.area
        length = np.minimum(cases.bending_length, mesh.plan.width)
        if name in MOMENTS:
            peak = np.maximum(self.magnitudes["M_principal"], _SMALL_MOMENT * gross * length**2)
        elif name in SHEARS:
            peak = np.maximum(self.magnitudes["Q_resultant"], _SMALL_MOMENT * gross * length)
        else:  # a tunnel far away leaves next to nothing
            least = gross if name == "p" else _SMALL_MOMENT * np.ravel(cases.greenfield.size())
            peak = np.maximum(_size(self.ranges[name]), _SMALL_MOMENT * least)
        loose = 1 if name in ("w", *MOMENTS) else _LOOSE_TOLERANCE / cases.tolerance
        return np.asarray(np.maximum(peak * loose, 1e-300))

    @cached_property
    def errors(self) -> dict[str, Array]:
        """The error that each result is estimated to have, on the scale of the tolerance."""
        cases, coarse = self.fine.cases, Pressure(self.coarse)
        changes = self.search.changes | {"w": self.search.changes["w"] / cases.D}
        errors = {name: _REMAINING * change / self.scale(name) for name, change in changes.items()}
        if not cases.is_linear:  # then w converges only as the square of the elements' length
            errors["w"] *= _REMAINING_AT_SECOND_ORDER / _REMAINING
        for name, error in self._section_errors().items():
            errors[name] = np.maximum(errors[name], error)
        errors["search"] = _REMAINING_IN_SEARCH * self.search.gain / self.scale("M_x")
        if not cases.on_plain_springs:  # it converges less evenly
            errors["p"] = np.zeros(len(cases))
            for own, other in zip(self.ranges["p"], self._pressure_range(coarse), strict=True):
                change = np.abs(own.value - other.value)
                may_be_peak = np.abs(own.value) + change >= _size(self.ranges["p"])
                change *= np.where(may_be_peak, 1, _LESSER_EXTREME)
                errors["p"] = np.maximum(errors["p"], change / self.scale("p"))
        elif cases.greenfield and cases.springs is not None:  # p is then a small difference
            errors["p"] = cases.springs[:, 0] * errors["w"] * self.scale("w") / self.scale("p")
        for name in ("p", *SHEARS) if cases.greenfield else ():
            errors[name] = np.where(self.is_singular_at_step, 0, errors[name])
        if self.fine.reactions.size:
            change = np.abs(self.fine.reactions - self.coarse.reactions).max(axis=1)
            small = _SMALL_MOMENT * cases.gross_force(self.sampling.mesh.loading) + 1e-300
            size = np.maximum(np.abs(self.fine.reactions).max(axis=1), small)
            errors["reaction"] = _REMAINING * change / size
        lifted = (
            np.abs(self.pressure.contact_area - coarse.contact_area) / self.sampling.mesh.plan.area
        )
        errors = {name: error for name, error in errors.items() if name not in cases.unwanted}
        return errors | {"contact_area": lifted * cases.tolerance / _LOOSE_TOLERANCE}

    @cached_property
    def step(self) -> Extremum:
        """The largest step in the ground under the slab, and a place on it."""
        cases, plan = self.fine.cases, self.sampling.mesh.plan
        found = Extremum(np.zeros(len(cases)), np.zeros(len(cases), complex))
        for x in plan.breaks.steps:
            line = np.searchsorted(plan.lines[0], x)
            crossing = plan.ground[line - 1] & plan.ground[line]
            size = step_sizes(cases.greenfield, x + plan.centre[0], 2 * RESOLUTION * plan.size)
            place = np.full(len(cases), x + 1j * middles(plan.lines)[1][0, crossing.argmax()])
            found = found.merged(Extremum(np.abs(size) * crossing.any(), place), 1)
        return found

    @cached_property
    def is_singular_at_step(self) -> Mask:
        """Whether p and Q are infinite: ground other than springs resists a step without bound."""
        cases = self.fine.cases
        return (self.step.value > 0) & (cases.is_linear and not cases.on_plain_springs)

    def _section_errors(self) -> dict[str, Array]:
        """Return the error of the extrema that sections decide: all of the last change."""
        gains = self._changes_from(self.search.extrema)
        if (np.array(list(gains.values())) < _SLIGHT_GAIN * self.fine.cases.tolerance).all():
            return gains  # which spares most rafts the coarse mesh's sections
        coarse = Sections(self.coarse, self.sampling.corners)
        return self._changes_from(coarse.extended(self.search.extrema))

    def _changes_from(self, other: Extrema) -> dict[str, Array]:
        """Return how far the extreme moments and shears are from others, relatively, by field."""
        changes: dict[str, Array] = {}
        for (name, sign), own in self.extrema.items():
            if field := _FIELD_OF.get(name):
                values = np.array([own.value, other[name, sign].value])
                change = np.ptp(np.sqrt(values) if name == "Q squared" else values, axis=0)
                changes[field] = np.maximum(changes.get(field, 0), change / self.scale(field))
        return changes

    def _pressure_range(self, pressure: Pressure) -> Range:
        cases, extrema = self.fine.cases, self.search.extrema
        if not pressure.state.interaction.contact.any():
            nothing = Extremum(np.zeros(len(cases)), np.zeros(len(cases), complex))
            return nothing, nothing
        if ("p", 1) in extrema:
            inside = extrema["p", -1], extrema["p", 1]
        elif cases.springs is not None:
            inside = self._on_springs(extrema["w", -1]), self._on_springs(extrema["w", 1])
        else:
            inside = pressure.range_inside(self.window)
        least, greatest = inside
        if not cases.on_plain_springs:
            least, greatest = _merged(pressure.range_of_means(self.window), inside)
        # Windows can miss the mean over the contact: if they are large, or the contact is narrow.
        mean = pressure.state.ground_reaction / pressure.contact_area
        highest = np.fmin(np.fmax(greatest.value, mean), cases.p_yield)
        lowest = np.fmax(np.fmin(least.value, mean), cases.least_pressure)
        return least._replace(value=lowest), greatest._replace(value=highest)

    def _on_springs(self, extremum: Extremum) -> Extremum:
        cases = self.fine.cases
        assert cases.springs is not None
        p = cases.springs[:, 0] * extremum.value / cases.D
        return extremum._replace(value=p.clip(cases.least_pressure, cases.p_yield))


def _size(extremes: Range) -> Array:
    return np.asarray(np.maximum(-extremes[0].value, extremes[1].value))


def _merged(first: Range, second: Range) -> Range:
    return first[0].merged(second[0], -1), first[1].merged(second[1], 1)
