"""Which figures of its fields a slab gets."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from soilsweep.analysis.view import View
from soilsweep.report.findings import Findings
from soilsweep.report.slab.contours import compared_plans, field_plans
from soilsweep.report.slab.fields import SlabFields, refined, stored_fields
from soilsweep.report.slab.outputs import MAIN_FIELDS
from soilsweep.report.slab.sections import peak_sections
from soilsweep.report.subsample import spaced_positions
from soilsweep.report.wording import case_text, step_text

_COMPARED = 4
_COMPARED_POINTS = 4_000


def slab_figures(findings: Findings) -> Iterator[tuple[str, Figure]]:
    stored = stored_fields(findings.view, findings.shown)
    fields = stored and refined(stored)
    if fields is None:
        return
    main, others = fields.outputs[:MAIN_FIELDS], fields.outputs[MAIN_FIELDS:]
    yield "contours", field_plans(fields, main)
    if others:
        yield "contours_2", field_plans(fields, others)
    if peaked := [output for output in main if output.peak]:
        yield "profiles_at_peaks", peak_sections(fields, peaked)
    for by in findings.ranked[:1]:
        yield f"contours_by_{by}", _compared(findings, fields, by)


def _compared(findings: Findings, shown: SlabFields, by: str) -> Figure:
    view, case = findings.view, findings.shown
    cases = {}
    for index in spaced_positions(view.frame.sizes[by], _COMPARED, case[by]).tolist():
        other = case | {by: index}
        fields = shown if other == case else _coarse_fields(view, other)
        cases[step_text(view.frame, by, index)] = fields
    held = case_text(view.frame, {name: index for name, index in case.items() if name != by})
    return compared_plans(cases, shown.outputs[0], by, held)


def _coarse_fields(view: View, case: dict[str, int]) -> SlabFields | None:
    """Return enough of a case to draw its deflection, without a new solve if the cube has that."""
    stored = stored_fields(view, case)
    if stored is None:
        return None
    is_hatched = stored.lift_off.area or stored.yielded.any()
    if stored.resolves_deflection and not is_hatched:
        return stored
    return refined(stored, _COMPARED_POINTS)
