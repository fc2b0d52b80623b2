"""Supports under a beam on local ground: textbook beams, statuses, groups and design outputs."""

import numpy as np
import pytest

from oracles.beam_studies import (
    PASTERNAK,
    SPRINGS,
    assert_close,
    beam,
    force,
    line,
    moment,
    solved,
    study,
)
from soilsweep.errors import UserError
from soilsweep.models.base import jumps_of
from soilsweep.status import Status
from soilsweep.study.load import load_study

EI, L, q, P = 160000, 8, 30, 100
PIN, CLAMP = {}, {"clamped": True}
# Supports, loads; then the reactions, the least and greatest M, and the greatest w in m.
TEXTBOOK = {
    "simply supported": (
        {-4: PIN, 4: PIN},
        [line(q)],
        ([q * L / 2] * 2, 0, q * L**2 / 8, 5 * q * L**4 / 384 / EI),
    ),
    "propped cantilever": (
        {-4: CLAMP, 4: PIN},
        [force(P)],
        ([11 * P / 16, 5 * P / 16], -3 * P * L / 16, 5 * P * L / 32, P * L**3 / 48 / 5**0.5 / EI),
    ),
    "clamped": (
        {-4: CLAMP, 4: CLAMP},
        [line(q)],
        ([q * L / 2] * 2, -q * L**2 / 12, q * L**2 / 24, q * L**4 / 384 / EI),
    ),
    "continuous": (
        {-4: PIN, 0: PIN, 4: PIN},
        [line(q)],
        ([45, 150, 45], -q * 16 / 8, 9 * q * 16 / 128, (39 + 55 * 33**0.5) / 256 * q / EI),
    ),
    "cantilever": ({4: CLAMP}, [force(P, -4)], ([P], -P * L, 0, P * L**3 / 3 / EI)),
    "on springs": (
        {-4: {"k": 10}, 4: {"k": 10}},
        [force(P)],
        ([P / 2] * 2, 0, P * L / 4, P * L**3 / 48 / EI + P / 2e4),
    ),
}


def at(*places):
    return [{"x": x} for x in places]


@pytest.mark.parametrize("tension", [True, False])
@pytest.mark.parametrize("name", TEXTBOOK)
def test_supports_alone_give_the_textbook_beam(name, tension):
    supports, loads, (reactions, *peaks) = TEXTBOOK[name]
    supports = [{"x": x} | keys for x, keys in supports.items()]
    cube = beam(PASTERNAK, loads, length=L, a=L, supports=supports, tension=tension).squeeze()
    assert_close(cube.reaction, reactions, 1e-10)
    assert_close([cube.M_min, cube.M_max], peaks[:2], 1e-10)
    assert cube.w_max == pytest.approx(1e3 * peaks[2], rel=1e-9)
    assert cube.contact == cube.p_peak == 0


def test_a_clamped_span_may_be_far_longer_than_the_grounds_bending_length():
    supports = [{"x": x, "clamped": True} for x in (-200, 200)]
    cube = beam(SPRINGS, [line(q)], length=400, a=200, supports=supports).squeeze()
    assert cube.M_peak == pytest.approx(-q * 400**2 / 12)


def test_a_spring_shares_a_force_with_the_ground_under_an_infinite_beam():
    # The beam on its ground is a spring of 2 k / β = 160 MN/m.
    supports = [{"x": 0, "k": 40}, {"x": 0, "k": 200}]
    cube = beam(SPRINGS, [force(400)], supports=supports).squeeze()
    assert_close(cube.reaction, [40, 200], 1e-10)
    assert cube.w_peak == pytest.approx(1)


@pytest.mark.parametrize("tension", [True, False])
def test_a_force_on_a_pin_moves_nothing(tension):
    cube = beam(PASTERNAK, [force(P, 1)], length=L, supports=at(1), tension=tension).squeeze()
    assert cube.reaction == pytest.approx(P)
    assert abs(cube.w_peak) < 1e-12


@pytest.mark.parametrize(
    ("keys", "loads", "status"),
    [
        ({"a": L, "supports": at(1)}, [force(P, 1)], Status.NO_SUPPORT),
        ({"supports": at(-4), "tension": False}, [force(-P)], Status.UPLIFT_OR_OVERTURNING),
        ({"supports": at(-3), "tension": False}, [force(-P)], Status.OK),
        ({"supports": at(-4, 4), "tension": False}, [force(-P)], Status.OK),
        ({"supports": at(0), "tension": False}, [line(-q)], Status.NOT_CONVERGED),
    ],
)
def test_supports_can_pull_but_one_pin_is_a_pivot(keys, loads, status):
    assert beam(SPRINGS, loads, length=L, **keys).status == status


def test_the_jumps_at_a_clamp_are_its_moment_and_its_force():
    given = study(SPRINGS, [force(P, 4)], [1], length=L, a=L, supports=[{"x": 1} | CLAMP])
    problem = load_study(given).problem(())
    assert jumps_of(problem, "M")[0].item() == pytest.approx(3 * P)
    assert jumps_of(problem, "Q")[0].item() == pytest.approx(-P)


def test_a_scaled_beam_has_its_spring_in_units_of_k_over_beta():
    model = {"type": "beam", "scaled": True, "supports": [{"x": 0, "k": 2}]}
    loads = [{"type": "point"}, {"type": "step", "s": 1}]
    given = {"model": model, "ground": {"type": "winkler"}, "loads": loads, "at": {"x": [0]}}
    # Unsupported, each load gives w = 1/2. The spring is as stiff as the beam on its ground.
    cube = solved(given).squeeze()
    assert_close([cube.w, cube.reaction], [0.5, 1], 1e-10)


def test_a_support_off_the_beam_or_on_another_is_refused():
    for supports, message in ((at(5), "off the beam"), (at(1, 1), "same place")):
        with pytest.raises(UserError, match=message):
            beam(SPRINGS, [force(P)], length=L, supports=supports)
    cube = beam(SPRINGS, [force(P)], length=L, supports=at(1, [0, 1, 5]))
    impossible = Status.IMPOSSIBLE_GEOMETRY
    assert cube.status.values.ravel().tolist() == [Status.OK, impossible, impossible]


def test_the_part_of_a_group_that_is_off_the_beam_carries_nothing():
    group = [force(P, 2), moment(50, 3), line(10, q_end=50, start=0, end=4)]
    given = study(SPRINGS, [load | {"group": "crane"} for load in group], [-3, 0, 3], length=L)
    given["model"]["tension"] = [True, False]
    cube = solved(given | {"groups": {"crane": {"x": [2, 20]}}})
    left_on = beam(SPRINGS, [force(P, 4), line(10, q_end=30, start=2)], [-3, 0, 3], length=L)
    assert_close(cube.M.sel(crane_x=2).isel(tension=0).squeeze(), left_on.M.squeeze(), 1e-12)
    assert (cube.w_peak.sel(crane_x=20) == 0).all()


def test_a_rigid_footing_tilts_and_lifts_off_as_statics_says():
    # A force 1 m from the end bears on a triangle of 3 m.
    cube = beam(SPRINGS, [force(P, 1)], length=4, tension=False, EI=1e13).squeeze()
    assert cube.contact == pytest.approx(3 / 4)
    assert cube.tilt == pytest.approx(2 * P / 3 / 4e4 / 3)
    assert cube.differential < 1e-6


def test_a_simply_supported_beam_has_its_stress_tilt_and_differential():
    given = study(SPRINGS, [moment(P, 4)], length=L, a=L, supports=at(-4, 4), height=0.5, E_c=3e4)
    del given["model"]["EI"]
    cube = solved(given).squeeze()
    # w = M L² (ξ³ − ξ) / 6 EI. Its best line has the slope −1/10, and leaves ξ³ − 0.9 ξ.
    scale = P * L**2 / 6 / (3e7 * 2 * 0.5**3 / 12)
    assert cube.stress == pytest.approx(P * 6 / (2 * 0.5**2) / 1e3)
    assert cube.tilt == pytest.approx(0.1 * scale / L)
    assert cube.differential == pytest.approx(1e3 * scale * (0.1 + 0.6 * 0.3**0.5))


def test_an_infinite_beam_passes_a_limit_on_contact_only_if_it_all_bears():
    cube = beam(SPRINGS, [force(400)], weight=[0, 1, 100], tension=False).squeeze()
    np.testing.assert_array_equal(cube.contact, [0, np.nan, 1])
    assert (cube.tilt == 0).all()
    np.testing.assert_allclose(cube.differential, cube.w_max - cube.w_min)
