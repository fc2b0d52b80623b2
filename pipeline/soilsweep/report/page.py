"""`report.html`: one page that works offline."""

import base64
import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2
from PIL import Image

from soilsweep.analysis.view import View
from soilsweep.report.answer import answer, flagged
from soilsweep.report.explorer import explorer_data
from soilsweep.report.findings import Findings
from soilsweep.report.headline import HEADLINE, terminal_text
from soilsweep.report.inputs import assumptions, combination_table, inputs, tables_of_items
from soilsweep.report.items import item_tables
from soilsweep.sweep.workers import Workers

_PICTURE_BYTES = 1_200_000  # with plotly and the explorer, the page stays under 10 MB
_ORDER = ("sketch", "design", "envelope", "risk", "map", "peaks", "contours", "profiles")


def write_report(
    cube: Path, folder: Path, figures: Sequence[Path], workers: Workers | None = None
) -> None:
    findings = Findings(View(cube, workers=workers))
    view, sensitivity = findings.view, findings.sensitivity
    words, flags = answer(findings), flagged(findings)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("soilsweep.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        title=view.cube.attrs["title"] or cube.parent.name,
        count=view.count,
        envelope=view.envelope,
        moves=bool(view.study.paths),
        has_demands=view.study.has_demands,
        answer=words,
        item_tables=item_tables(findings),
        criterion=view.variables[findings.criterion].attrs["long_name"],
        sensitivity=[] if sensitivity is None else sensitivity.to_dict("records"),
        pictures=_pictures(figures, _ORDER) + _pictures(figures, ["soundings"]),
        assumed=view.study.assumed,
        explorer=explorer_data(findings.with_fields),
        has_fields=view.study.has_fields,
        inputs=inputs(view.study),
        tables_of_items=tables_of_items(view.study),
        combinations=combination_table(view.study),
        assumptions=assumptions(view.study),
        flagged=flags,
        ranks=sensitivity is not None and sensitivity.attrs.get("ranks"),
        grouping=sensitivity is not None and sensitivity.attrs.get("grouping"),
        warnings=json.loads(view.cube.attrs.get("warnings", "[]")),
        attributes=view.cube.attrs,
        versions=json.loads(view.cube.attrs["versions"]),
        plotly=(files("plotly") / "package_data/plotly.min.js").read_text(encoding="utf-8"),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
    (folder / HEADLINE).parent.mkdir(exist_ok=True)
    (folder / HEADLINE).write_text(terminal_text(words, flags), encoding="utf-8")


def _pictures(figures: Sequence[Path], kinds: Sequence[str]) -> list[dict[str, str]]:
    """Return the figures in the report's order, as many as fit."""
    pictures, size = [], 0
    for path in (path for kind in kinds for path in figures if path.name.startswith(kind)):
        if (size := size + path.stat().st_size) > _PICTURE_BYTES:
            break
        with Image.open(path) as image:
            caption, _, finding = image.info.get("Title", "").partition("\n")
        data = base64.b64encode(path.read_bytes()).decode()
        pictures.append(
            {
                "kind": path.stem.partition("_")[0],
                "caption": caption,
                "finding": finding,
                "data": data,
            }
        )
    return pictures
