"""Labels on a plan that keep clear of each other and of the shapes."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes

from soilsweep.geometry import Box
from soilsweep.report.slab.layout import Segment, widened

_LETTER, _LINE, _GAP = 0.6, 1.25, 0.3  # over the font's size


class Labels:
    """Places each label in the first free spot beside its shape. The plan must be to scale."""

    def __init__(
        self, axes: Axes, shapes: Iterable[Box], edges: Iterable[Segment], size: float
    ) -> None:
        self.axes, self.size = axes, size
        self.shown = Box(*axes.get_xlim(), *axes.get_ylim())
        points = 72 * axes.bbox.width / axes.figure.dpi
        self.em = size * self.shown.sides[0] / points  # the font's size on the plan
        self.taken = [widened(shape, _GAP * self.em / 2) for shape in shapes]
        lines = [Box(x0, x1, y0, y1) for (x0, y0), (x1, y1) in edges]
        self.edges = [widened(line, _GAP * self.em / 4) for line in lines]

    def beside(self, shape: Box, texts: Sequence[str], **look: Any) -> None:
        """Write the first of the texts for which there is room, or none."""
        around = widened(shape, _GAP * self.em)
        x, y = around.centre
        for text in texts:
            width, height = self._sides(text)
            above, below = around.back + height / 2, around.front - height / 2
            right, left = around.right + width / 2, around.left - width / 2
            centres = [(x, above), (x, below), (right, y), (left, y)]
            centres += [(across, up) for up in (above, below) for across in (right, left)]
            if self._write(text, centres, look):
                return

    def inside(self, area: Box, text: str, **look: Any) -> None:
        """Write a text in an area if it fits, and else beside it."""
        width, height = self._sides(text)
        inner = widened(area.overlap(self.shown), -_GAP * self.em)
        x, y = inner.centre
        across = x, inner.left + width / 2, inner.right - width / 2
        up = y, inner.back - height / 2, inner.front + height / 2
        fits = width <= inner.sides[0] and height <= inner.sides[1]
        if not (fits and self._write(text, [(a, b) for a in across for b in up], look)):
            self.beside(area, [text], **look)

    def _sides(self, text: str) -> tuple[float, float]:
        lines = text.split("\n")
        return _LETTER * self.em * max(map(len, lines)), _LINE * self.em * len(lines)

    def _write(self, text: str, centres: list[tuple[float, float]], look: dict[str, Any]) -> bool:
        width, height = self._sides(text)
        boxes = [Box.centred(x, width, y, height) for x, y in centres]
        # A label crosses an edge of the slab only if it must.
        for box in sorted(boxes, key=lambda box: any(box.overlap(e).area for e in self.edges)):
            is_shown = box.overlap(self.shown).area > 0.95 * box.area
            if is_shown and not any(box.overlap(other).area for other in self.taken):
                self.taken.append(box)
                self.axes.text(
                    *box.centre, text, ha="center", va="center", size=self.size, zorder=8, **look
                )
                return True
        return False
