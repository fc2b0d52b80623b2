"""A slab's shapes, over contours of the stored stations."""

from matplotlib.axes import Axes

from soilsweep.analysis.view import View
from soilsweep.errors import UserError
from soilsweep.report.case import Case
from soilsweep.report.slab import plan
from soilsweep.report.slab.layout import Layout, has_edges
from soilsweep.report.style import NO_ANSWER


def overlay_slab(axes: Axes, view: View) -> None:
    """Draw the shapes of a view's one case, if it is a slab with edges and its study is known."""
    if "study" not in view.cube.attrs:
        return
    try:
        indices = {name: int(view.study_indices(name)[0]) for name in view.study.dimensions}
    except (UserError, KeyError, ValueError):  # the cube no longer matches its study
        return
    case = Case(view.study, indices)
    if not has_edges(case):
        return
    layout = Layout.of(case)
    for contours in axes.collections:
        contours.set_clip_path(plan.slab_patch(axes, layout))
    axes.set_facecolor("white")
    axes.add_patch(plan.slab_patch(axes, layout, facecolor=NO_ANSWER, zorder=0))
    axes.set(xscale="linear", yscale="linear")
    plan.set_plan(axes, layout.extent, case.length_unit)
    plan.draw_shapes(axes, layout)
