"""Warnings about a study's input: those from reading it, and any about an inexact default."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from soilsweep.grounds.base import ElasticGround
from soilsweep.parameters import Array, Choice
from soilsweep.study.evaluate import evaluate
from soilsweep.study.limits import peak_name
from soilsweep.study.solving import Block
from soilsweep.study.study import Study, unit_label
from soilsweep.study.verdict.rule import Verdict

_SECONDS = 0.5  # of solving, for one comparison
_TOO_COSTLY = 2.0  # seconds a case: then only the grounds are compared
_MOST_CASES = 16
_WAVENUMBERS = np.geomspace(0.01, 10, 31)


def input_warnings(study: Study) -> list[str]:
    """Return every warning, each with its file and line. This may solve a few cases."""
    return [*dict.fromkeys(study.source.warnings), *_inexact_defaults(study), *_reliance(study)]


def _reliance(study: Study) -> Iterator[str]:
    for label in (label for label, ground in study.grounds.items() if ground.sites):
        from soilsweep.study.soundings.reliance import reliance_warnings

        for warning in reliance_warnings(study, label):
            # The study of a cube comes with the cube's warnings.
            if study.source.without_places([warning])[0] not in study.source.warnings:
                yield warning


def _inexact_defaults(study: Study) -> Iterator[str]:
    for label, ground in study.grounds.items():
        for key, name in ground.slots.items():
            parameter = study.parameters.get(name)
            if parameter is None or parameter.given:
                continue
            if isinstance(choice := parameter.declaration, Choice) and choice.exact is not None:
                default = parameter.values.item()
                pairs = _in_pairs(study, label, name, (default, choice.exact))
                difference = _of_results(pairs, choice.exact) or _of_grounds(pairs, choice.exact)
                yield (
                    f"{study.source.locate((*ground.key, key))}: left out, so it is {default}, "
                    f"which is an estimate. {difference} For design write {key}: {choice.exact}; "
                    f"to keep the estimate, write {key}: {default}"
                )


def _in_pairs(study: Study, ground: str, name: str, options: tuple[str, str]) -> Study:
    """Return a few of the cases on one ground: first with one option, then with the other."""
    count = int(np.clip(_SECONDS / (2 * study.seconds_per_case + 0.01), 1, _MOST_CASES))
    random, places = np.random.default_rng(0), np.zeros((count, len(study.shape)), dtype=np.intp)
    listed = study.parameters.get("ground")
    for axis, (dimension, labels) in enumerate(study.dimensions.items()):
        allowed = np.arange(len(labels))
        if listed is not None and listed.dimension == dimension:
            allowed = allowed[listed.values == ground]
        # Every other case is at a corner of the sweep, where the difference tends to be largest.
        places[:, axis] = random.choice(allowed, count)
        places[::2, axis] = random.choice(allowed[[0, -1]], len(places[::2]))
    places = np.unique(places, axis=0) if study.shape else places[:1]
    both = {name: np.repeat(np.array(options, dtype=object), len(places))}
    pairs = study.listed(tuple(np.tile(places.T, 2)), both)
    return replace(pairs.without_profiles(), grounds={ground: study.grounds[ground]})


def _of_results(pairs: Study, exact: str) -> str:
    """Word the difference in the settlement, and in what a limit bounds if that is less safe."""
    if pairs.seconds_per_case > _TOO_COSTLY:
        return ""
    block = evaluate(pairs, (slice(0, pairs.cases),))
    outputs = [output for output in pairs.outputs if output.name == "w"]
    outputs += [output for bounded in pairs.limits.values() for output in bounded]
    sentences: list[str] = []
    least = np.inf
    for output in outputs:
        estimate, reference = np.abs(block[peak_name(output)]).reshape(2, -1)
        case = _least_safe(estimate, reference)
        if case is not None and estimate[case] / reference[case] < least - 0.01:
            least = estimate[case] / reference[case]
            unit = unit_label(output, pairs.model.part, False)
            unit = "" if unit == "1" else f" {unit}"
            sentences[1:] = [
                f"{peak_name(output)} is {_number(estimate[case])}{unit}, {_difference(least)} the "
                f"{_number(reference[case])}{unit} of {exact}"
            ]
    if not sentences:
        return ""
    count = pairs.cases // 2
    scope = "Here" if count == 1 else f"In the worst of {count} cases compared,"
    return f"{scope} {', and '.join(sentences)}.{_wrong_passes(block, exact)}"


def _wrong_passes(block: Block, exact: str) -> str:
    if "verdict" not in block:
        return ""
    estimate, reference = block["verdict"].reshape(2, -1)
    count = np.sum((estimate == Verdict.PASS) & (reference == Verdict.FAIL))
    if count == 0:
        return ""
    cases = "It passes" if len(reference) == 1 else f"Of these, {count} would pass"
    return f" {cases}, but would fail with {exact}."


def _of_grounds(pairs: Study, exact: str) -> str:
    """Word the difference in the ground's settlement under waves of pressure."""
    with np.errstate(all="ignore"):
        estimate, reference = (
            cast(ElasticGround, pairs.problem((cases,)).ground).transform(_WAVENUMBERS).ravel()
            for cases in np.arange(pairs.cases).reshape(2, -1)
        )
    wave = _least_safe(estimate, reference)
    if wave is None:
        return f"It cannot be compared with {exact} here."
    difference = _difference(estimate[wave] / reference[wave])
    return f"Under a wave of pressure the ground settles up to {difference} with {exact}."


def _least_safe(estimate: Array, reference: Array) -> int | None:
    """Return where the estimate falls shortest or, if it never does, where it is furthest off."""
    with np.errstate(all="ignore"):
        ratio = np.where(
            np.isfinite(estimate + reference) & (reference > 0), estimate / reference, np.nan
        )
    if np.isnan(ratio).all():
        return None
    return int(np.nanargmin(ratio) if np.nanmin(ratio) < 0.995 else np.nanargmax(ratio))


def _difference(ratio: float) -> str:
    difference = abs(ratio - 1)
    return f"{difference:.{int(difference < 0.01)}%} {'less' if ratio < 1 else 'more'} than"


def _number(value: float) -> str:
    return f"{value:.1f}" if value >= 10 else f"{value:.3g}"
