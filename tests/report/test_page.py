"""report.html, in a real Chromium."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import soilsweep
from soilsweep.report.figures import write_figures
from soilsweep.report.index import write_index
from soilsweep.report.page import write_report
from support.running import stored
from support.slabs import tipped
from support.studies import raft

pytestmark = pytest.mark.browser

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
TITLE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser):
    """A page without a network, which must raise no error and ask for nothing."""
    context, problems = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:")) or problems.append(request),
    )
    yield page
    context.close()
    assert problems == []


def reported(study, folder, figures=False):
    cube = stored(study, folder)
    if figures:
        write_figures(cube, folder)
    write_report(cube, folder, sorted(folder.glob("figures/*.png")))
    return soilsweep.open_cube(cube), (folder / "report.html").as_uri()


def plotted(page, name, key="y"):
    return page.evaluate(f"document.getElementById('plot-{name}').data[0].{key}")


def test_controls_redraw_the_cubes_numbers(page, tmp_path):
    study = raft(k_E=[0.1, 1, 2]) | {"title": TITLE, "limits": {"w": 5}}
    study["cases"] = {"label": [TITLE, "firm"], "E_z": [10, 40]}
    cube, _ = reported(study, tmp_path / "a #b", figures=True)
    write_index(tmp_path, print)
    page.goto((tmp_path / "index.html").as_uri())
    page.get_by_text(TITLE).click()
    page.wait_for_selector("#plot-w .scatterlayer")

    assert page.inner_text("h1") == TITLE
    assert "2 of 6 cases pass, and 2 fail. Without an answer" in page.inner_text(".verdict")
    assert plotted(page, "w") == cube.w.sel(k_E=2, case=TITLE).values.tolist()
    page.focus("input[name=k_E]")
    page.keyboard.press("ArrowLeft")
    page.select_option("select[name=case]", index=1)
    for name in ("w", "M_r"):
        assert plotted(page, name) == cube[name].sel(k_E=1, case="firm").values.tolist()
    page.fill("input[name=k_E]", "0")
    assert "no answer: inadmissible" in page.inner_text("#readout")
    assert np.isnan(plotted(page, "w")).all()
    assert page.locator("#subset").count() == 0

    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.long
def test_a_large_cube_shows_a_subset_and_says_so(page, tmp_path):
    axis = {"from": 1, "to": 50, "count": 50}
    cube, address = reported(raft(k_E=axis, E_z=axis) | {"at": {"r": axis}}, tmp_path)
    page.goto(address)
    assert "of 2,500 cases" in page.inner_text("#subset")
    page.fill("input[name=E_z]", "7")
    shown = dict(text.split()[0:3:2] for text in page.locator("#controls span").all_inner_texts())
    assert (
        plotted(page, "p")
        == cube.p.sel({name: float(text) for name, text in shown.items()}).values.tolist()
    )
    assert (tmp_path / "report.html").stat().st_size < 10e6


def test_a_plan_is_drawn_as_contours(page, tmp_path):
    cube, address = reported(raft() | {"at": {"x": [0, 1, 2], "y": [0, 3]}}, tmp_path)
    page.goto(address)
    assert plotted(page, "M_x", "z") == cube.M_x.transpose("y", "x").values.tolist()


def shapes(page, plot, name):
    every = page.evaluate(f"document.getElementById('{plot}').layout.shapes")
    return [
        [each[key] for key in ("x0", "x1", "y0", "y1")] for each in every if each["name"] == name
    ]


def test_a_slabs_plans_and_sections_follow_the_case(page, tmp_path):
    at = {"x": [-3, -2, -1, 0, 1, 2.5, 3], "y": [-2, 0, 2]}
    study = tipped([0, 1500, 4000], at, size_x=[5, 6], voids=[{"y": 2, "size_x": 0.2, "size_y": 1}])
    study["loads"][0] |= {"name": "mast", "M_toward_y": 10}
    cube, address = reported(study, tmp_path)
    page.goto(address)
    page.locator("#controls").evaluate("(controls) => controls.scrollIntoView()")
    page.fill("input[name=size_x]", "1")
    page.fill("input[name=mast_M_toward_x]", "1")
    page.wait_for_function(
        "document.getElementById('section-w-y').layout.title.text.endsWith('x = 3 m')"
    )
    case = cube.sel(size_x=6, mast_M_toward_x=1500)
    assert plotted(page, "w", "z") == case.w.transpose("y", "x").values.tolist()
    assert shapes(page, "plot-w", "outline") == [[-3, 3, -2, 2]]
    assert shapes(page, "plot-w", "void") == [[-0.1, 0.1, 1.5, 2.5]]
    assert shapes(page, "plot-w", "load") == [[-0.5, 0.5, -0.5, 0.5]]
    plan = "document.getElementById('plot-w')"
    assert page.evaluate(f"{plan}.data[1].z") == [[1, 1, 0, 0, 0, 0, 0]] * 3
    assert page.evaluate(f"{plan}.layout.annotations[0].x") == case.w_peak_x
    assert page.evaluate(f"{plan}.layout.yaxis.scaleanchor") == "x"
    section = page.evaluate("document.getElementById('section-w-y').data[0].y")
    assert section == case.w.sel(x=3).values.tolist()
    assert [box[:2] for box in shapes(page, "section-p-x", "lifted")] == [[-3, -2.5], [-2.5, -1.5]]

    page.fill("input[name=size_x]", "0")
    page.fill("input[name=mast_M_toward_x]", "2")
    assert shapes(page, "plot-w", "outline") == [[-2.5, 2.5, -2, 2]]
    assert "contour" not in page.evaluate(f"{plan}.data.map((trace) => trace.type)")
