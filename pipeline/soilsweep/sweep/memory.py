"""Solving a whole study in memory."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from soilsweep.errors import UserError, warn
from soilsweep.numerics.cases import Region
from soilsweep.study.evaluate import evaluate
from soilsweep.study.input_warnings import input_warnings
from soilsweep.study.load import StudyLike, load_study
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.study.variables import bytes_per_case, coordinates_of, variables_of
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.progress_bar import progress_bar

if TYPE_CHECKING:
    import xarray as xr

Progress = Callable[[int], object]  # is told how many more cases have been solved


def solve(study: StudyLike, *, cores: int | None = 1) -> "xr.Dataset":
    """Solve a study in memory, and return the Dataset that `soilsweep run` would store.

    In a terminal or a notebook, work that takes more than a second shows a progress bar.

    Parameters
    ----------
    study : path or dict
        A study file, or a dict with the same keys. A bare number is in its key's unit: m, kN, kPa,
        MPa for moduli, mm for settlement. Text may carry another, as "30 GPa".
    cores : int or None, optional
        The processes that share the work; None for every core. The values do not depend on it.

    Returns
    -------
    xarray.Dataset
        Its dimensions are the swept parameters, then the stations. A case without an answer is NaN.
        Each variable gives its unit in the attribute `units`.

        - `OUTPUT`: each output of the model, such as `w` in mm or `M` in kN·m. A study without `at`
          has no stations, and of these fields only their extremes. An output with a
          number for each support, as `reaction`, has the dimension `support` after the parameters.
        - `FIELD_min`, `FIELD_max`: a field's extremes over the whole structure, in its unit.
        - `FIELD_peak`: whichever of the two is larger in size, with its sign.
        - `FIELD_peak_STATION`: the place of that peak, in the station's unit.
        - `utilisation_LIMIT`, `utilisation`: with limits, the ratio of the peak's size to each
          limit, and the largest of these ratios.
        - `verdict`: with limits, 0 for no answer, 1 for a pass and 2 for a failure.
        - `error`: the estimated numerical error, relative to each field's peak.
        - `status`: 1 if the case has an answer, and else the code of the reason.
        - `cause`: the same, with a code for each kind of impossible geometry.

        With limits, if a group moves or a finite structure leaves out `tension`, there are also:

        - `demand_LIMIT`: what the limit is compared with. That is the worst of the peak, the peak
          without tension, and any peak before the group's next step.
        - `demand_LIMIT_SHIFT`: the place of the group at which that occurs.
        - `critical_SHIFT`: the same, for the limit that governs the case.
        - `demand_LIMIT_lift_off`: 1 if it is a peak without tension.
        - `demand_cause`: 1, or the code of the reason that a demand is not known in full.

    Raises
    ------
    UserError
        If the study has a mistake, or the result would not fit in the free memory.

    Examples
    --------
    >>> study = {
    ...     "model": {"type": "beam", "EI": 1e5, "width": 1},
    ...     "ground": {"type": "winkler", "k_s": [10, 20, 40]},
    ...     "loads": [{"type": "point", "P": 100}],
    ...     "at": {"x": [0, 1, 2]},
    ... }
    >>> soilsweep.solve(study).w_peak.values.round(2)
    array([1.99, 1.18, 0.7 ])
    """
    from soilsweep.sweep.workers import Workers

    cores = Workers.of(cores, None).cores
    loaded = load_study(study)
    warnings = input_warnings(loaded)
    for warning in warnings:
        warn(warning)
    with progress_bar(loaded.cases) as solved, threadpool_limits(1):  # threads would reorder sums
        values = solve_blocks(loaded, solved, cores)
    return as_dataset(loaded, values, loaded.source.without_places(warnings))


def as_dataset(study: Study, values: Block, warnings: Sequence[str]) -> "xr.Dataset":
    """Return some or all of a study's variables as a cube."""
    import xarray as xr

    from soilsweep.sweep.provenance import cube_attributes

    variables = {
        v.name: ((*study.dimensions, *v.within_case), values[v.name], v.attributes)
        for v in variables_of(study)
        if v.name in values
    }
    coordinates = {
        name: (coordinate.dimension, coordinate.values, coordinate.attributes)
        for name, coordinate in coordinates_of(study).items()
    }
    return xr.Dataset(variables, coordinates, cube_attributes(study, warnings))


def solve_blocks(study: Study, solved: Progress = lambda _: None, cores: int = 1) -> Block:
    """Return every variable of a study, solved in the same blocks as a stored cube."""
    blocks = Blocks.of(study)
    if len(blocks) == 1:
        block = evaluate(study, blocks.region(0))
        solved(study.cases)
        return block
    _require_memory(study)
    whole = {v.name: np.empty(v.shape(study.shape), v.dtype) for v in variables_of(study)}

    def keep(region: Region, block: Block) -> None:
        for name, values in block.items():
            whole[name][region] = values

    solve_each_block(study, blocks, keep, solved, cores)
    return whole


def solve_each_block(
    study: Study,
    blocks: Blocks,
    use: Callable[[Region, Block], None],
    solved: Progress,
    cores: int,
) -> None:
    """Give `use` each block in turn, and keep none. With several cores, their order varies."""

    def take(number: int, block: Block) -> None:
        use(blocks.region(number), block)
        solved(blocks.cases(number))

    if min(cores, len(blocks)) > 1:
        from soilsweep.sweep.shared_solve import solve_on_cores

        solve_on_cores(study, blocks, take, cores)
    else:
        for number in range(len(blocks)):
            take(number, evaluate(study, blocks.region(number)))


def _require_memory(study: Study) -> None:
    import psutil

    needed, free = study.cases * bytes_per_case(study), psutil.virtual_memory().available
    if needed > 0.8 * free:
        raise UserError(
            f"{study.cases:,} cases need {needed / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB "
            "are free. Use soilsweep run, which writes block by block"
            + (", or leave out `at`" if study.has_fields else "")
        )
