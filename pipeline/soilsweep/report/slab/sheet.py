"""Figures laid out in inches, so that a plan of any proportions fills its panel to scale."""

import math
import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.geometry import Box
from soilsweep.report import style

WIDTH = 10.0

_LETTERS = 118  # in a line of the title
_LINE = 0.19
_LEGEND = 0.4
_LEFT, _RIGHT, _ABOVE, _BELOW = 0.75, 1.1, 0.5, 0.55  # around a plan; its key is on the right
_TALLEST = 6.5
_SHORTEST_BAR = 0.9


class Sheet:
    """A titled figure with `height` inches between its title and its legend."""

    def __init__(self, title: str, caption: str, height: float) -> None:
        texts = [text for text in (title, caption) if text]
        heading = "\n".join(textwrap.fill(text, _LETTERS, max_lines=3) for text in texts)
        self.top = 0.15 + _LINE * (heading.count("\n") + 1)
        self.height = self.top + height + _LEGEND
        self.figure = Figure(figsize=(WIDTH, self.height))
        self.figure.suptitle(heading, fontsize=10.5, y=1 - 0.1 / self.height)
        self.figure.set_label(f"{title}. {caption}" if caption else title)

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        """Add a panel, with `top` measured down from the title."""
        bottom = self.height - self.top - top - height
        return self.figure.add_axes(
            (left / WIDTH, bottom / self.height, width / WIDTH, height / self.height)
        )

    def finished(self) -> Figure:
        if keys := style.legend_keys(self.figure):
            self.figure.legend(
                list(keys.values()),
                list(keys),
                loc="lower center",
                ncols=len(keys),
                fontsize=8.5,
                columnspacing=1.2,
                handletextpad=0.5,
            )
        return self.figure


def plan_panels(
    count: int, extent: Box, title: str, caption: str
) -> tuple[Sheet, list[tuple[Axes, Axes]]]:
    """Return a sheet of plans, each with a panel for its key."""
    size_x, size_y = extent.sides
    slenderness = size_x / size_y
    columns = min(count, 1 if slenderness > 2.6 else 2 if slenderness > 0.15 else 4)
    if count == 3 and slenderness < 0.7:
        columns = 3
    rows = math.ceil(count / columns)
    width = min(WIDTH / columns - _LEFT - _RIGHT, _TALLEST / rows**0.6 * slenderness)
    height = width / slenderness
    bar_height = min(max(height, _SHORTEST_BAR), 3.5)
    tallest = max(height, bar_height)
    step_x, step_y = _LEFT + width + _RIGHT, _ABOVE + tallest + _BELOW
    sheet = Sheet(title, caption, rows * step_y)
    panels = []
    for place in range(count):
        row, column = divmod(place, columns)
        left = (WIDTH - columns * step_x) / 2 + column * step_x + _LEFT
        middle = row * step_y + _ABOVE + tallest / 2
        plan = sheet.axes(left, middle - height / 2, width, height)
        bar = sheet.axes(left + width + 0.12, middle - bar_height / 2, 0.13, bar_height)
        panels.append((plan, bar))
    return sheet, panels
