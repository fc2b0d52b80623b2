"""Plans of a slab's fields."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.parameters import Output
from soilsweep.report import style
from soilsweep.report.slab import plan
from soilsweep.report.slab.fields import SlabFields
from soilsweep.report.slab.layout import bounding
from soilsweep.report.slab.lift_off import CONTACT_AREA
from soilsweep.report.slab.scale import Scale, scale_of
from soilsweep.report.slab.sheet import plan_panels
from soilsweep.report.wording import amount_text, sentence_case


@style.look()
def field_plans(fields: SlabFields, outputs: Sequence[Output]) -> Figure:
    """Draw the contours of some fields of one case."""
    extent = fields.layout.extent
    title = "Contours" + contact_text(fields)
    sheet, panels = plan_panels(len(outputs), extent, title, fields.held)
    for (axes, bar), output in zip(panels, outputs, strict=True):
        plan.set_plan(axes, extent, fields.case.length_unit)
        _panel(axes, bar, fields, output, scale_of([fields], output))
        axes.set_title(f"{sentence_case(output.long_name)}\n{_range_text(fields, output)}")
    return sheet.finished()


@style.look()
def compared_plans(
    cases: Mapping[str, SlabFields | None], output: Output, by: str, held: str
) -> Figure:
    """Draw one field on one scale, for each of some cases by their titles."""
    answered = [fields for fields in cases.values() if fields is not None]
    extent = bounding(fields.layout.extent for fields in answered)
    scale = scale_of(answered, output)
    title = f"Contours of {output.long_name} for values of {by}"
    sheet, panels = plan_panels(len(cases), extent, title, held)
    for (axes, bar), (step, fields) in zip(panels, cases.items(), strict=True):
        plan.set_plan(axes, extent, answered[0].case.length_unit)
        if fields is None:
            bar.remove()
            axes.set(title=f"{step}\nno answer", facecolor=style.NO_ANSWER)
        else:
            _panel(axes, bar, fields, output, scale)
            axes.set_title(f"{step}\n{_range_text(fields, output)}")
    return sheet.finished()


def contact_text(fields: SlabFields) -> str:
    """Word how much has lifted, if anything has."""
    if not fields.lift_off.area:
        return ""
    whole = amount_text(fields.layout.ground_area, fields.data[CONTACT_AREA].attrs["units"], 3)
    return f"; {amount_text(fields.lift_off.area, '1', 3)} of the {whole} on ground have lifted off"


def _panel(axes: Axes, bar: Axes, fields: SlabFields, output: Output, scale: Scale) -> None:
    plan.draw_contours(axes, bar, fields, output, scale)
    plan.draw_shapes(axes, fields.layout)
    plan.draw_contact(axes, fields)
    if peak := fields.peak(output.name):
        plan.draw_peak(axes, peak, fields.data[output.name].attrs["units"])


def _range_text(fields: SlabFields, output: Output) -> str:
    """Word the least and greatest value over the slab, if the cube has them."""
    if not output.peak:
        field = fields.data[output.name]
        is_level = field.max() - field.min() <= 1e-4 * abs(field).max()
        return f"{amount_text(field.mean(), field.attrs['units'])} everywhere" if is_level else ""
    least, greatest = (fields.data[f"{output.name}_{end}"] for end in ("min", "max"))
    size = max((abs(end.item()) for end in (least, greatest) if np.isfinite(end)), default=0)
    low, high = (end.item() if abs(end) > 1e-6 * size else 0.0 for end in (least, greatest))
    return f"{amount_text(low, '1')} to {amount_text(high, greatest.attrs['units'])}"
