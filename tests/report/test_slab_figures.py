"""What the figures of a slab with edges show."""

import itertools

import numpy as np
import pytest

import soilsweep
from soilsweep.analysis.view import View
from soilsweep.report import figures, style
from soilsweep.report.findings import Findings
from soilsweep.report.sketch import sketch
from soilsweep.report.slab import fields as slab_fields
from soilsweep.report.slab.contours import field_plans
from soilsweep.report.slab.fields import refined, stored_fields
from soilsweep.report.slab.figures import slab_figures
from soilsweep.report.slab.scale import scale_of
from soilsweep.report.slab.sections import peak_sections
from soilsweep.status import Status
from support.slabs import column, slab, tipped

HALF_SPACE = {"type": "halfspace", "E_z": 20, "k_E": 1, "nu": 0.3}


def fields_of(study):
    return refined(stored_fields(View(soilsweep.solve(study)), {}))


def drawn(axes, name):
    (artist,) = (each for each in axes.get_children() if name in (each.get_gid(), each.get_label()))
    return artist


def texts(axes):
    return [text.get_text().replace("\xa0", " ") for text in axes.texts]


def covers(contours, point):
    return any(
        sum(ring.contains_point(point) for ring in map(type(path), path.to_polygons())) % 2
        for path in contours.get_paths()
    )


@pytest.fixture(scope="module")
def ell():
    study = slab(
        [column(-2, -1, 500, name="C1", M_toward_y=40), {"type": "uniform", "q": 15}],
        unit_weight=25,
        cutouts=[{"x": 2.1, "y": 1.6, "size_x": 2, "size_y": 2}],
        zones=[{"x": -2, "size_x": 2, "size_y": 4, "thickness": 0.8}],
        voids=[{"x": 1, "y": -2, "size_x": 1, "size_y": 1}],
        supports=[{"name": "P1", "x": 0, "y": 0, "k": 300}],
    )
    return View(soilsweep.solve(study))


@pytest.fixture(scope="module")
def pad():
    return fields_of(tipped(p_yield=100))


def test_the_sketch_has_every_shape_and_load(ell):
    plan, _ = sketch(ell, {}).axes
    concrete = drawn(plan, "slab").get_path()
    assert concrete.contains_point((0.5, 1.5))
    assert not concrete.contains_point((2, 1.5))
    assert drawn(plan, "void").get_bbox().bounds == (0.5, -2.5, 1, 1)
    assert plan.get_ylim()[0] < -2.5
    labels = {"C1\n500 kN\nM_toward_y = 40 kN·m", "P1\n300 MN/m", "0.8 m thick", "void"}
    assert set(texts(plan)) == labels
    assert "uniform q = 15 kPa; own weight 12.5 kPa" in plan.get_title().replace("\xa0", " ")


def test_48_columns_are_each_labelled_and_drawn_once_a_row():
    places = itertools.product(range(-21, 22, 6), range(-15, 16, 6))
    loads = [column(x, y, 1500, name=f"C{n}") for n, (x, y) in enumerate(places)]
    study = slab(loads, size_x=44, size_y=32, thickness=2)
    plan, elevation = sketch(View(soilsweep.solve(study)), {}).axes
    assert texts(plan) == [f"C{n}\n1500 kN" for n in range(48)]
    boxes = [text.get_window_extent() for text in plan.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert sum(getattr(arrows, "N", 0) for arrows in elevation.collections) == 8


def test_contours_fill_the_slab_up_to_a_cutout_from_a_single_station(ell):
    fields = refined(stored_fields(ell, {}))
    axes = field_plans(fields, fields.outputs[:1]).axes[0]
    contours = drawn(axes, "field")
    for point in [(1.099, 1.5), (2, 0.599), (-2.999, -1.999), (2.999, -1.999)]:
        assert covers(contours, point)
    assert not covers(contours, (1.101, 0.601))
    assert axes.get_aspect() == 1
    cube = ell.cube
    assert drawn(axes, "peak").get_xydata().tolist() == [[cube.w_peak_x, cube.w_peak_y]]
    assert texts(axes) == [f"{cube.w_peak.item():.4g} mm"]
    assert not fields.lift_off.where.any()  # although p is 0 over the void


def test_the_lifted_area_is_hatched():
    fields = fields_of(tipped())
    figure = field_plans(fields, fields.outputs[:1])
    hatched = next(each for each in figure.axes[0].collections if each.get_gid() == "lifted off")
    assert covers(hatched, (-1.6, 0))
    assert not covers(hatched, (-1.4, 0))
    assert "lifted off" in [text.get_text() for text in figure.legends[0].texts]
    assert not fields.yielded.any()


def test_sections_pass_through_the_peaks(pad):
    w_along_x, w_along_y, p_along_x, _ = peak_sections(pad, pad.outputs[:2]).axes
    assert w_along_x.yaxis_inverted()
    assert not p_along_x.yaxis_inverted()
    assert w_along_y.get_title() == "Deflection; section x = 3 m"
    for axes in (w_along_x, w_along_y):
        assert drawn(axes, "field").get_ydata().max() == pytest.approx(pad.peak("w").value, 0.01)
    lifted, yielded = (drawn(p_along_x, name).get_bbox() for name in ("lifted off", "p = p_yield"))
    # A rigid pad's pressure is a trapezium, whose resultant is P at 1.5 m from the edge.
    ramp = np.sqrt(24 * 2.5 * (1.5 - 2.5 / 2))
    assert (lifted.x0, lifted.width) == pytest.approx((-3, 3.5 - ramp / 2), abs=0.1)
    assert (yielded.x1, yielded.width) == pytest.approx((3, 2.5 - ramp / 2), abs=0.1)


def test_on_a_continuum_the_hatched_area_is_the_lifted_area():
    fields = fields_of(tipped(2200, ground=HALF_SPACE))
    x = fields.data["x"].values
    border = x[fields.lift_off.where[:, fields.data.sizes["y"] // 2]].max()
    assert border == pytest.approx(-3 + fields.lift_off.area / 4, abs=0.4)
    assert not fields.lift_off.where[x > border + 0.5].any()


def test_pressure_at_the_edges_leaves_colours_for_the_inside():
    fields = fields_of(slab([{"type": "uniform", "q": 100}], ground=HALF_SPACE, averaging=0.1))
    scale = scale_of([fields], fields.outputs[1])
    assert scale.extend == "max"
    assert scale.levels[-1] < 0.5 * fields.peak("p").value


def test_a_point_load_is_infinite_and_leaves_no_hole():
    fields = fields_of(slab([{"type": "point", "x": 1, "y": 0.5, "P": 100}]))
    axes = field_plans(fields, fields.outputs[2:3]).axes[0]
    assert texts(axes) == ["∞"]
    assert covers(drawn(axes, "field"), (1.001, 0.501))
    section = peak_sections(fields, fields.outputs[2:3]).axes[0]
    assert drawn(section, "infinite here").get_xdata()[0] == 1


def test_compared_plans_follow_the_geometry_and_name_a_case_without_an_answer():
    findings = Findings(View(soilsweep.solve(tipped(size_x=[2, 5, 6]))))
    figure = dict(slab_figures(findings))["contours_by_size_x"]
    overturned, *plans = (axes for axes in figure.axes if axes.get_title())
    assert overturned.get_title() == "size_x = 2 m\nno answer"
    assert [np.max(drawn(axes, "edges").get_segments()) for axes in plans] == [2.5, 3]
    assert np.array_equal(*(drawn(axes, "field").levels for axes in plans))


def test_stored_stations_are_drawn_if_the_fine_grid_misses_the_tolerance(monkeypatch):
    monkeypatch.setattr(
        slab_fields, "evaluate", lambda *_: {"status": np.array(Status.NOT_CONVERGED)}
    )
    fields = fields_of(slab([column(0, 0, 500)], {"x": [1, -1], "y": [0, 1]}))
    assert fields.data["x"].values.tolist() == [-1, 1]
    assert fields.held == "at the study's stations only"


FIELDS = {"sketch", "contours", "contours_2", "profiles_at_peaks"}
SAMPLED = {"type": "winkler", "k_s": {"lognormal": {"mean": 20, "cov": 0.2}}}


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        (tipped(4000), {"sketch"}),
        (slab([column(0, 0, 500)], {"x": 0, "y": [0, 1, 9]}), FIELDS | {"profiles"}),
        (
            slab([column(0, 0, 500)], {"x": [0, 9], "y": [0, 9]}, SAMPLED)
            | {"sample": {"count": 8}},
            FIELDS | {"profiles_percentiles", "risk_spread"},
        ),
    ],
)
def test_which_figures_a_slab_gets(monkeypatch, tmp_path, study, expected):
    saved = set()
    monkeypatch.setattr(style, "save", lambda figure, path: saved.add(path.stem))
    figures.write_figures(soilsweep.solve(study), tmp_path)
    assert saved == expected


def test_plot_draws_the_shapes_of_the_chosen_case(tmp_path):
    cube = soilsweep.solve(slab([column(0, 0, 500)], {"x": [-1, 1], "y": [-1, 1]}, size_x=[5, 6]))
    axes = soilsweep.plot(cube, "w", at={"size_x": 6}, output=tmp_path / "w.png").axes[0]
    assert np.max(drawn(axes, "edges").get_segments()) == 3
    assert axes.get_xlim()[1] > 3
