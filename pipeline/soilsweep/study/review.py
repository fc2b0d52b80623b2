"""The checks that need the whole study: the parts' own, and the names in the cube."""

import itertools
from dataclasses import replace

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.grounds import GROUNDS
from soilsweep.grounds.base import ElasticGround
from soilsweep.grounds.plugins import check_transform
from soilsweep.models.base import AnyProblem, Model, caveats_of, outputs_of, tolerance_of
from soilsweep.parameters import Output, Part
from soilsweep.study import ceilings
from soilsweep.study.source import Key, Source
from soilsweep.study.study import Indices, Study
from soilsweep.study.variables import variables_of


def review(study: Study, source: Source) -> Study:
    """Check each combination of choices, and return the study with what its solvers declare."""
    everything = tuple(np.arange(size) for size in study.shape)
    boxes = list(
        itertools.islice(study.split_by_choices(everything), ceilings.CHOICE_COMBINATIONS + 1)
    )
    if len(boxes) > ceilings.CHOICE_COMBINATIONS:
        limit = ceilings.CHOICE_COMBINATIONS
        raise source.mistake((), f"the swept choices combine in more than {limit:,} ways")
    checked = [_checked(study, box, source) for box in boxes]
    problems = [problem for problem, _ in checked]
    _refuse_unused([built for _, built in checked], source)
    outputs: dict[str, Output] = {}
    for problem in problems:
        outputs |= {output.name: output for output in outputs_of(problem)}
    # A key that is also a result, and is swept, is in the cube already.
    stored = [o for o in outputs.values() if not _is_swept(study, o.name)]
    # A study may be older than a result that has the name of one of its `together`.
    taken = {name.casefold(): name for name in study.dimensions}
    for output in [o for o in stored if not o.field and o.name.casefold() in taken]:
        message = f"the result {output.name} is left out, since it has this name too"
        source.warn(("together", taken[output.name.casefold()]), message)
        stored.remove(output)
    with np.errstate(all="ignore"):
        costs = [problem.model.seconds_per_case(problem) for problem in problems]
        preparations = [problem.model.seconds_per_block(problem) for problem in problems]
    return replace(
        study,
        outputs=tuple(stored),
        tolerance=max(map(tolerance_of, problems)),
        seconds_per_case=max(costs),
        seconds_per_block=max(preparations),
        caveats=tuple(dict.fromkeys(itertools.chain(*map(caveats_of, problems)))),
        costly_dimensions=_costly_dimensions(study, problems[0]),
    )


def _costly_dimensions(study: Study, problem: AnyProblem) -> frozenset[str] | None:
    shape = problem.model.costly_shape(problem)
    if shape is None:
        return None
    varied = {name for name, size in zip(study.dimensions, shape, strict=False) if size > 1}
    # Cases that differ in a choice are solved apart anyway.
    choices = study.choices.values()
    return frozenset(varied | {choice.dimension for choice in choices if choice.dimension})


def _is_swept(study: Study, name: str) -> bool:
    return name in study.parameters and study.parameters[name].dimension is not None


def _checked(
    study: Study, box: Indices, source: Source
) -> tuple[AnyProblem, list[tuple[Part, Key]]]:
    built: list[tuple[Part, Key]] = []
    problem = study.problem(box, lambda part, key: built.append((part, key)))
    try:
        with np.errstate(all="ignore"):
            for part, _ in built:
                part.check()
            if not study.scaled:
                problem.ground.check_physical()
            _check_fit(problem)
            problem.model.check_problem(problem)
    except ParameterError as error:
        section = (error.part,) if isinstance(error.part, str) else ()
        key = next((key for part, key in built if part is error.part), section)
        raise source.mistake((*key, error.key) if error.key else key, str(error)) from None
    for doubtful, message in problem.model.doubts(problem):
        source.warn(next(key for part, key in built if part is doubtful), message)
    return problem, built


def _check_fit(problem: AnyProblem) -> None:
    """Refuse a ground that needs what the model lacks, or that does not give what models need."""
    model, ground = problem.model, problem.ground
    if ground.adapts and type(model).rayleigh_quotient is Model.rayleigh_quotient:
        message = f"{ground.name} cannot be fitted to the settlement of a {model.name}; give it"
        raise ParameterError(ground, ground.adapts, message)
    if isinstance(ground, ElasticGround) and ground.name not in GROUNDS:
        check_transform(ground)


def _refuse_unused(combinations: list[list[tuple[Part, Key]]], source: Source) -> None:
    unused: dict[Key, dict[str, str]] = {}
    for part, key in itertools.chain.from_iterable(combinations):
        reasons = part.overridden()
        unused[key] = {name: reasons[name] for name in unused.get(key, reasons) if name in reasons}
    for key, reasons in unused.items():
        for name, reason in reasons.items():
            raise source.mistake((*key, name), f"{reason}; leave one of the two out")


def check_names(study: Study, source: Source) -> None:
    """Refuse names that would share a folder on a disk that ignores letter case."""
    for noun, labels in study.items.items():
        for label in (label for label in labels if labels.count(label) > 1):
            raise source.mistake(("model",), f"two {noun}s are named {label!r}; rename one")
    swept = [name for name, parameter in study.parameters.items() if parameter.dimension]
    variables = [variable.name for variable in variables_of(study)]
    of_cases = dict.fromkeys([*study.dimensions, *swept])
    seen: dict[str, str] = {}
    for name in [*of_cases, *study.stations, *study.items, *variables]:
        if name.casefold() in seen:
            raise source.mistake(
                ("together", name) if ("together", name) in source.lines else (),
                f"the names {seen[name.casefold()]!r} and {name!r} would both be in the cube, "
                "where names must differ by more than letter case; rename an item or a group",
            )
        seen[name.casefold()] = name
