"""A beam on continuous ground: refine the elements until w and M stop changing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from soilsweep.models.beam.continuum.compliance import Strip
from soilsweep.models.beam.continuum.elements import ElementProfile, solve_on_mesh
from soilsweep.models.beam.continuum.mesh import Focus, Footing, edge_focus, graded_mesh
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.profile import REACTION, relative_error
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

TOLERANCE = 1e-4
_LEVELS = 3
_COARSE, _FINE = 6, 8  # nodes in an element
_EDGE = 3e-4  # the element at an edge of the ground, as a share of the length that matters there
_SHARP = 3e-4  # and the doubt that is left about an edge of the contact
_SEARCHES = 8
# Of w, slope, M and Q. At a singular edge the coarse Q is far worse than the fine one.
_WEIGHTS = np.array([[1], [0.1], [1], [0.01]])
_RIPPLED = 1e-5  # a misfit whose effect is worth measuring


def solve_on_continuous(
    layout: Layout, strip: Strip, tension: bool
) -> Iterator[tuple[Index, ElementProfile]]:
    """Yield the beams in groups as they reach the tolerance, each with the numbers of its cases."""
    footing, cases = Footing(layout=layout, strip=strip, tension=tension), np.arange(len(layout.EI))
    for level in range(_LEVELS):
        coarse, fine = (_bonded if tension else _lifting)(footing, level)
        # Half the tolerance leaves room for the errors of the ground.
        change = np.maximum(_change(coarse, fine), _change_of_pressure(coarse, fine)) + fine.error
        done = ~(change > TOLERANCE / 2) | (level == _LEVELS - 1)
        if not tension:
            # Ground that is rigid to short waves touches at points, which finer elements chase.
            done |= footing.strip.finest[:, 0] > 0
        if done.any():
            error = change[done] + _error_of_strip(coarse.take(done))
            yield cases[done], replace(fine.take(done), error=error)
        if done.all():
            return
        cases, footing = cases[~done], footing.take(~done)


def _bonded(footing: Footing, level: int) -> tuple[ElementProfile, ElementProfile]:
    mesh = graded_mesh(footing, [edge_focus(footing, _EDGE / 20**level)], level)
    return solve_on_mesh(footing, mesh, _COARSE), solve_on_mesh(footing, mesh, _FINE)


def _lifting(footing: Footing, level: int) -> tuple[ElementProfile, ElementProfile]:
    """Close in on the edges of the contact, grading each mesh toward those found on the last."""
    focuses = [edge_focus(footing, 0.05)]
    coarse = solve_on_mesh(footing, graded_mesh(footing, focuses, level), _COARSE)
    pressed = coarse.at(footing.edges + 3 * footing.layout.snap, (REACTION,))[0] != 0
    pressed |= coarse.at(footing.edges - 3 * footing.layout.snap, (REACTION,), left=True)[0] != 0
    edges = edge_focus(footing, np.where(pressed, _EDGE / 20**level, 0.05))
    focus, sharp = _contact_edges(coarse), np.zeros(len(footing.span), dtype=bool)
    for _ in range(_SEARCHES):
        mesh = graded_mesh(footing, [edges, focus], level)
        coarse = solve_on_mesh(footing, mesh, _COARSE, coarse)
        found = _contact_edges(coarse)
        enough = np.maximum(3 * _SHARP / 3**level * footing.span, footing.strip.finest)
        sharp |= ~(found.size > enough).any(axis=1)
        if sharp.all():
            break
        focus = _merged(focus, found, sharp)
    return coarse, solve_on_mesh(footing, mesh, _FINE, coarse)


def _merged(old: Focus, new: Focus, keep: Array) -> Focus:
    """Return `old` for the cases to keep, so that none depends on its neighbours; else `new`."""
    count = max(old.x.shape[1], new.x.shape[1])
    old, new = (
        each.map(lambda a: np.pad(a, ((0, 0), (0, count - a.shape[1])), constant_values=np.nan))
        for each in (old, new)
    )
    return Focus(
        x=np.where(keep[:, None], old.x, new.x), size=np.where(keep[:, None], old.size, new.size)
    )


def _contact_edges(profile: ElementProfile) -> Focus:
    """Return where contact starts or stops on the ground, with elements that cover the doubt."""
    cells, widths = profile.cells, np.diff(profile.cells)
    # Pins and padding have no width: each takes after the cell before it.
    real = np.maximum.accumulate(np.where(widths > 0, np.arange(widths.shape[1]), 0), axis=1)
    grounded = pick(profile.layout.on_ground(cells[:, :-1] + widths / 2) & (widths > 0), real)
    touching, widths = pick(profile.touching.reshape(widths.shape), real), pick(widths, real)
    edge = (touching[:, 1:] != touching[:, :-1]) & grounded[:, 1:] & grounded[:, :-1]
    order = np.argsort(~edge, axis=1, kind="stable")[:, : edge.sum(axis=1).max()]
    x, size = (
        np.take_along_axis(np.where(edge, each, np.nan), order, axis=1)
        for each in (cells[:, 1:-1], np.maximum(widths[:, 1:], widths[:, :-1]))
    )
    return Focus(x=x, size=size)


def _change(coarse: ElementProfile, fine: ElementProfile) -> Array:
    """Return the largest relative difference, in which w and M count fully."""
    x = fine.samples(fine.every_piece)[:-1].transpose(1, 0, 2).reshape(len(fine.net), -1)
    x = np.hstack([x, fine.pieces.edges[:, -1:]])
    state = fine.at(x, range(4))
    change = relative_error(state - coarse.at(x, range(4)), state, fine.layout, fine.footing.length)
    return np.asarray((change[..., 0] * _WEIGHTS).max(axis=0))


def _change_of_pressure(coarse: ElementProfile, fine: ElementProfile) -> Array:
    """Return the relative difference in the extremes of the mean pressure, weighted as Q's."""
    window, layout = fine.window(fine.footing.tension), fine.layout
    rough, close = (np.vstack(each.mean_range(window)[:2]) for each in (coarse, fine))
    natural = layout.force_scale(fine.footing.span) / fine.footing.span / layout.EI
    scale = np.maximum(np.abs(close).max(axis=0), 1e-3 * natural[:, 0])
    change = np.abs(close - rough).max(axis=0)
    return np.where(change == 0, 0, _WEIGHTS[-1] * change / scale)


def _error_of_strip(profile: ElementProfile) -> Array:
    """Return the error that comes from fitting the ground's compliance.

    A kink in the ground's kernel ripples the compliance. The fit misses that ripple, but a beam
    averages most of it away: what is left shows against a smoother fit.
    """
    strip, error = profile.footing.strip, profile.footing.strip.misfit[:, 0].copy()
    rippled = error > _RIPPLED
    if rippled.any():
        some = profile.take(rippled)
        footing = replace(some.footing, strip=some.footing.strip.smoothed())
        smoother = solve_on_mesh(footing, some.pieces, _COARSE, some)
        error[rippled] = _change(smoother, some) + error[rippled] / 100
    infinite = profile.layout.infinite_load.any(axis=1)
    return np.asarray(error + np.where(infinite, strip.infinite_error[:, 0], 0))
