"""The answer to a study in words, for the report and the terminal. It needs NumPy alone."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from soilsweep.models.notes import SINGULAR
from soilsweep.report.wording import amount_text, position_text, sentence_case, size_text
from soilsweep.status import REASONS
from soilsweep.study.describe import shown_unit
from soilsweep.study.study import COMBINATION, Study
from soilsweep.study.variables import coordinates_of, variables_of
from soilsweep.study.verdict.rule import demand_of

Words = dict[str, Any]

HEADLINE = ".made/headline.txt"  # beside a report, so that a run ends without reading the cube
NO_ANSWER: Words = {"tone": "fail", "verdict": "No case has an answer.", "case": None}


def criterion_of(study: Study) -> str:
    """Return the variable by which cases are ranked."""
    if study.limits:
        return "utilisation"
    fields = [output for output in study.outputs if output.field]
    peaked = sorted((o for o in fields if o.peak), key=lambda output: not output.downward)
    return f"{peaked[0].name}_peak" if peaked else fields[0].name


class Headline:
    """Words for the numbers that decide a study, whether from its cube or from its blocks."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.labels = {variable.name: variable.attributes for variable in variables_of(study)}

    def governing(self, largest: float, case: Mapping[str, int]) -> Words:
        """Word the case with the largest criterion. Without limits, that is the verdict too."""
        criterion = criterion_of(self.study)
        name, unit = self._name(criterion), self._unit(criterion)
        size = f"{self.labels[criterion]['long_name']} {size_text(largest, unit)}"
        words: Words = {"case": self.case_text(case), "size": size}
        if self.study.limits:
            return words
        text = f"The largest {name} is {amount_text(largest, unit)}."
        if math.isinf(largest):
            text = f"The {name} has no finite peak."
            words |= {"case": None, "explained": sentence_case(SINGULAR.text)}
        if self.study.paths:
            words["scope"] = "Without limits, nothing is checked between the steps of a group"
        return words | {"tone": "plain", "verdict": f"{text} No limits are set."}

    def limit(self, key: str, case: Mapping[str, int], numbers: Mapping[str, Any]) -> Words:
        """Word the case in which a limit's utilisation is greatest, given that case's numbers."""
        study, utilisation = self.study, float(numbers[f"utilisation_{key}"])
        indices = tuple(np.array([case[name]]) for name in study.dimensions)
        bound = study.limit(key, partial(study.values_at, indices)).item()
        unit = study.parameters[next(iter(study.limit_names(key).values()))].unit
        places = {shift: numbers[f"demand_{key}_{shift}"] for shift in study.moving_shifts}
        where = [self.case_text(case, places)]
        where += ["without tension"] if numbers.get(f"demand_{key}_lift_off") else []
        return {
            "limit": key,
            "ratio": utilisation,
            "utilisation": size_text(utilisation, "1", 3),
            "demand": amount_text(demand_of(study, key, numbers), unit),
            "bound": amount_text(bound, unit),
            "case": ", ".join(filter(None, where)),
        }

    def verdict(self, passed: int, failed: int, unknown: int, limits: Sequence[Words]) -> Words:
        """Word the counts of designs, and which of the `limits` governs."""
        study, count = self.study, passed + failed + unknown
        noun = "draw" if "sample" in study.dimensions else "design"
        noun = noun if study.envelope else "case"
        if count == 1 and unknown:
            text = f"The {noun} does not pass: some of its cases have no answer."
        elif count == 1:
            text = f"The {noun} passes." if passed else f"The {noun} fails."
        elif passed == count:
            text = f"All {passed:,} {noun}s pass."
        else:
            text = f"{passed:,} of {count:,} {noun}s pass, and {failed:,} fail."
            if unknown:
                text += f" Without an answer, and so not passing: {unknown:,}."
        governing = max(limits, key=lambda row: row.get("ratio", -1))
        words = {
            "tone": "pass" if passed == count else "fail",
            "verdict": text,
            "limit": governing["limit"],
            "case": governing["case"],
            "limits": limits,
            "assumptions": study.verdict_assumptions,
        }
        return words | ({"scope": self._scope(noun)} if study.envelope else {})

    def peak(
        self, name: str, value: float, case: Mapping[str, int], others: Mapping[str, Any]
    ) -> Words:
        """Word a field's largest peak. `others` are that case's numbers, with the peak's place."""
        place = (
            f"{station} = {amount_text(others[f'{name}_{station}'], parameter.unit, 3)}"
            for station, parameter in self.study.stations.items()
        )
        return {
            "name": sentence_case(self._name(name)),
            "value": amount_text(value, self._unit(name)),
            "place": ", ".join(place),
            "case": self.case_text(case),
        }

    def flag(self, reason: str, count: int, least: Mapping[str, float]) -> Words:
        """Word a note, or a reason for no answer. `least` has the values that notes mention."""
        notes = self.study.model.part.notes  # type: ignore[attr-defined]
        name = next((note.least for note in notes if note.text == reason), None)
        text = sentence_case(reason)
        if name and least[name] < 0:
            text += f" (down to {amount_text(least[name], self._unit(name), 2)})"
        return {"reason": text, "count": count, "answered": reason not in REASONS.values()}

    def _scope(self, noun: str) -> str:
        """Word what one design has to pass."""
        sizes = {name: len(labels) for name, labels in self.study.dimensions.items()}
        over = [name for name in sizes if name in self.study.envelope]
        parts = [f"in every combination ({sizes[COMBINATION]})"] if COMBINATION in over else []
        parts += [f"at every {name} ({sizes[name]:,})" for name in over if name != COMBINATION]
        text = f"A {noun} passes only if it does {' and '.join(parts)}"
        text += ", and between those steps" if self.study.paths else ""
        others = math.prod(size for name, size in sizes.items() if name not in (*over, "sample"))
        if noun == "draw" and others > 1:
            text += f". The count is of {sizes['sample']:,} draws for each of {others:,} designs"
        return text

    def case_text(self, case: Mapping[str, int], places: Mapping[str, float] = {}) -> str:
        """Word a case, with a group at its `places` if those lie between its steps."""
        return ", ".join(self._step_text(name, int(at), places) for name, at in case.items())

    def _step_text(self, dimension: str, index: int, places: Mapping[str, float]) -> str:
        along = {
            name: (coordinate.values[index], coordinate.attributes)
            for name, coordinate in self._coordinates.items()
            if coordinate.dimension == dimension
        }
        own = {name: float(places[name]) for name in along if name in places}
        if all(place == along[name][0] for name, place in own.items()):
            return position_text(dimension, along)
        unit = shown_unit(along[next(iter(own))][1])
        texts = (f"{name} = {amount_text(place, unit)}" for name, place in own.items())
        return f"{', '.join(texts)} (between steps)"

    @cached_property
    def _coordinates(self) -> dict[str, Any]:
        return coordinates_of(self.study)

    def _name(self, variable: str) -> str:
        return str(self.labels[variable]["long_name"]).removeprefix("peak ")

    def _unit(self, variable: str) -> str:
        return shown_unit(self.labels[variable])


def terminal_text(answer: Words, flags: Sequence[Words]) -> str:
    """Return the opening of the report as indented lines."""
    if answer is NO_ANSWER:  # which the count of the cases has said
        return ""
    lines = [answer["verdict"], *([f"{answer['scope']}."] if "scope" in answer else [])]
    if "limit" in answer:
        parts = answer["case"], f"the limit on {answer['limit']}", answer["size"]
        opening = "Governing case:" if answer["case"] else "Governed by"
        lines.append(f"{opening} {'; '.join(filter(None, parts))}.")
        lines += [_limit_line(row) for row in answer["limits"] if "demand" in row]
        lines += [f"Assumption: {text}." for text in answer["assumptions"]]
    else:
        lines += [_peak_line(row) for row in answer.get("peaks", ()) if "place" in row]
        if answer["case"] and not answer["peaks"]:
            lines.append(f"Governing case: {answer['case']}.")
    for flag in sorted(flags, key=lambda flag: flag["reason"]):
        if flag["answered"]:
            lines.append(f"{flag['count']:,} flagged. {flag['reason']}.")
        elif flag["examples"][0]:
            lines.append(f"{flag['reason']}. First at {flag['examples'][0]}.")
    return "".join(f"  {line}\n" for line in lines)


def _limit_line(row: Words) -> str:
    case = f"; {row['case']}" if row["case"] else ""
    return f"  {row['limit']}: {row['demand']}, against a limit of {row['bound']}{case}"


def _peak_line(row: Words) -> str:
    case = f"; {row['case']}" if row["case"] else ""
    return f"  {row['name']}: {row['value']} at {row['place']}{case}"


def count_text(cases: int, failed: Mapping[int, int]) -> str:
    """Word how many cases have no answer."""
    count, without = "1 case" if cases == 1 else f"{cases:,} cases", sum(failed.values())
    if without == cases:
        return f"no case has an answer ({count})"
    return f"{count}, {f'{without:,} without' if without else 'all with'} an answer"


def reasons_text(failed: Mapping[int, int]) -> str:
    """Return an indented line for each reason that cases have no answer."""
    return "".join(f"  {failed[cause]:,} {REASONS[cause]}\n" for cause in sorted(failed))
