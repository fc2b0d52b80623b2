"""The numbers of a study's headline, gathered from its blocks in any order, with no cube."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from soilsweep.models.notes import Note
from soilsweep.numerics.cases import Region
from soilsweep.report.headline import (
    NO_ANSWER,
    Headline,
    Words,
    criterion_of,
    terminal_text,
)
from soilsweep.status import REASONS, Status
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.study.variables import variables_of
from soilsweep.study.verdict.rule import SEVERITY, Verdict, cause_of, count_causes


class _Largest(NamedTuple):
    value: float
    case: tuple[int, ...]
    others: dict[str, Any]  # that case's numbers


def _in_study(region: Region, index: Sequence[Any]) -> tuple[int, ...]:
    return tuple(int(part.start + at) for part, at in zip(region, index, strict=True))


class Tally:
    """Of all cases it keeps one byte for each design."""

    def __init__(self, study: Study) -> None:
        self.study, self.criterion = study, criterion_of(study)
        self.notes: tuple[Note, ...] = study.model.part.notes  # type: ignore[attr-defined]
        names = [variable.name for variable in variables_of(study)]
        self.peaks = [name for name in names if name.endswith("_peak")]
        self.utilisations = {key: f"utilisation_{key}" for key in study.limits}
        self.failed: Counter[int] = Counter()
        self.first: dict[int, tuple[int, ...]] = {}  # the first case of each cause
        self.noted: Counter[str] = Counter()
        self.least = {note.least: np.inf for note in self.notes if note.least}
        self.largest: dict[str, _Largest] = {}
        self.over = tuple(n for n, name in enumerate(study.dimensions) if name in study.envelope)
        designs = [1 if axis in self.over else size for axis, size in enumerate(study.shape)]
        self.severity = np.zeros(designs if study.limits else 0, np.int8)

    def add(self, region: Region, block: Block) -> None:
        status = block["status"]
        self.failed += Counter({c: n for c, n in count_causes(block).items() if c != Status.OK})
        cause = cause_of(block)
        for code in np.unique(cause[cause != Status.OK]).tolist():
            case = _in_study(region, np.unravel_index((cause == code).argmax(), cause.shape))
            self.first[code] = min(case, self.first.get(code, case))
        for note in self.notes:
            applies = note.applies(block, self.study.scaled)
            self.noted[note.text] += int(np.broadcast_to(applies, status.shape).sum())
        for name, least in self.least.items():
            self.least[name] = np.fmin.reduce(block[name], axis=None, initial=least)
        for name in dict.fromkeys([self.criterion, *self.peaks, *self.utilisations.values()]):
            self._keep_largest(name, region, block)
        if self.study.limits:
            designs = [slice(None) if n in self.over else part for n, part in enumerate(region)]
            box: Any = (*designs, ...)  # the ellipsis gives a view even of a single design
            own = self.severity[box]
            np.maximum(own, SEVERITY[block["verdict"]].max(self.over, keepdims=True), out=own)

    def text(self) -> str:
        """Return the lines that a run of the study ends with."""
        headline = Headline(self.study)
        flags = [headline.flag(note, n, self.least) for note, n in self.noted.items() if n]
        for cause, case in self.first.items():
            example = headline.case_text(dict(zip(self.study.dimensions, case, strict=True)))
            flags.append(headline.flag(REASONS[cause], 1, {}) | {"examples": [example]})
        return terminal_text(self._answer(headline), flags)

    def _keep_largest(self, name: str, region: Region, block: Block) -> None:
        values, shape = block[name], block["status"].shape
        if np.isnan(values).all():
            return
        index = np.unravel_index(np.nanargmax(np.abs(values)), values.shape)
        own = index[: len(shape)]
        found = _Largest(
            float(values[index]),
            _in_study(region, own),
            {
                other: each[own].copy()
                for other, each in block.items()
                if each.ndim <= len(shape) + 1
            },
        )
        rivals = found, self.largest.get(name, found)
        self.largest[name] = min(rivals, key=lambda each: (-abs(each.value), each.case))

    def _answer(self, headline: Headline) -> Words:
        def case(largest: _Largest) -> dict[str, int]:
            return dict(zip(self.study.dimensions, largest.case, strict=True))

        if (governing := self.largest.get(self.criterion)) is None:
            return NO_ANSWER
        answer = headline.governing(governing.value, case(governing))
        if self.study.limits:
            verdicts = Verdict.PASS, Verdict.FAIL, Verdict.NO_ANSWER
            passed, failed, unknown = (int(np.sum(self.severity == SEVERITY[v])) for v in verdicts)
            found = {key: self.largest.get(name) for key, name in self.utilisations.items()}
            limits = [
                headline.limit(k, case(each), each.others) for k, each in found.items() if each
            ]
            return answer | headline.verdict(passed, failed, unknown, limits)
        known = {name: self.largest[name] for name in self.peaks if name in self.largest}
        peaks = [headline.peak(n, each.value, case(each), each.others) for n, each in known.items()]
        return answer | {"peaks": peaks}
