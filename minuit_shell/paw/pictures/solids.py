"""Painters in three dimensions. Facets are painted from the far side to the near one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.options import Options
from minuit_shell.paw.pictures.pages import Frame
from minuit_shell.paw.pictures.style import WHITE, Colour, Pen, Style
from minuit_shell.paw.pictures.windows import Array, View, rectangles, scale_around

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

_UNCOLOURED = (0.62, 0.75, 0.9)  # of a lit solid for which the macro has set no colour
_LIGHT = np.array([-0.35, 0.7, 0.62])  # to the right, upwards, and towards the eye
_POINT_SHADES = 32


def space_beneath(canvas: Canvas, in_space: bool = True) -> Frame | None:
    """The plot for option S, if it has as many dimensions as what is to be drawn on it."""
    frame = canvas.frame_beneath()
    return frame if frame and (frame.view is not None) == in_space else None


def paint_lego(
    sheet: Sheet, view: View, x_edges: Array, y_edges: Array, contents: Array, options: Options
) -> None:
    """LEGO hides lines, LEGO1 is lit, and LEGO2 is coloured by height."""
    x, y = view.x.fraction(x_edges), view.y.fraction(y_edges)
    floor = rectangles(x[:-1, None], x[1:, None], y[:-1], y[1:]).reshape(2, -1, 4)
    heights = view.z.fraction(contents).clip(0, 1).reshape(-1, 1)
    tops, feet = (np.stack([*floor, np.broadcast_to(z, floor[0].shape)], -1) for z in (heights, 0))
    eye = view.directions[2]
    near_sides = ([1, 2] if eye[0] > 0 else [3, 0]), ([2, 3] if eye[1] > 0 else [0, 1])
    walls = [np.hstack([feet[:, side], tops[:, side[::-1]]]) for side in near_sides]
    facets = np.stack([*walls, tops], axis=1)
    if "LEGO2" in options:
        colours = sheet.shades(heights) * np.array([0.7, 0.85, 1])[:, None]
    elif "LEGO1" in options:
        colours = np.outer((0.6, 0.8, 1), _body_colour(sheet.style)) * np.ones((len(tops), 1, 1))
    else:
        colours = np.ones((len(tops), 3, 3))
    order = np.argsort(feet.mean(axis=1) @ eye)
    pen = _mesh_pen(sheet.style, max(contents.shape))
    polygons = view.project(sheet.window.box, facets[order].reshape(-1, 4, 3))
    sheet.facets(polygons, colours[order].reshape(-1, 3), pen)


def paint_surface(
    sheet: Sheet, view: View, centres: list[Array], contents: Array, options: Options
) -> None:
    """SURF is a mesh, SURF1 and SURF3 a coloured one, SURF2 colour alone, and SURF4 is lit."""
    grid = view.fractions(centres[0], centres[1], contents).clip(0, 1)
    corners = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    facets = np.stack(corners, axis=2).reshape(-1, 4, 3)
    facets = facets[np.argsort(facets.mean(axis=1)[:, :2] @ view.directions[2, :2])]
    colours: ArrayLike = [WHITE]
    if "SURF4" in options:
        colours = _lit(facets, view, _body_colour(sheet.style))
    elif options & {"SURF1", "SURF2", "SURF3"}:
        colours = sheet.shades(facets[..., 2].mean(axis=1))
    pen = None if options & {"SURF2", "SURF4"} else _mesh_pen(sheet.style, max(contents.shape))
    sheet.facets(view.project(sheet.window.box, facets), colours, pen)


def paint_level_surface(sheet: Sheet, view: View, values: Array) -> None:
    """Where values on a grid over the whole box pass through 0, by the method of surface nets.

    Each cell gets the mean of the crossings on its edges, and each crossed edge a facet that
    joins the four cells round it.
    """
    size = len(values)
    sums, counts = np.zeros((size + 1,) * 3 + (3,)), np.zeros((size + 1,) * 3 + (1,))
    rings = []
    for along, first, second in (np.roll(np.eye(3, dtype=int), turn, 0) for turn in range(3)):
        low, high = (np.delete(values, end, int(along.argmax())) for end in (-1, 0))
        crossed = ((low < 0) != (high < 0)) & np.isfinite(low + high)
        starts = np.argwhere(crossed)
        crossings = starts + np.outer((low / (low - high))[crossed], along)
        ring = (starts + along)[:, None] + np.array([0 * first, first, first + second, second])
        rings.append(ring)
        np.add.at(sums, tuple(ring.T), crossings)
        np.add.at(counts, tuple(ring.T), 1)
    facets = (sums / counts / (size - 1))[tuple(np.concatenate(rings).transpose(2, 0, 1))]
    facets = facets[np.argsort(facets.mean(axis=1) @ view.directions[2])]
    colours = _lit(facets, view, _body_colour(sheet.style))
    sheet.facets(view.project(sheet.window.box, facets), colours, None)


def paint_in_space(sheet: Sheet, view: View, columns: list[Array], *, joined: bool = False) -> None:
    """Markers, or a line, at x, y and z. A fourth column colours the markers."""
    fractions = view.fractions(*columns[:3])
    points, marker = view.project(sheet.window.box, fractions), sheet.style.marker()
    inside = np.all(np.abs(fractions - 0.5) <= 0.5 + 1e-6, axis=-1)
    if joined:
        sheet.lines([points], sheet.style.pen)
    elif len(columns) == 3:
        sheet.markers(points[inside], marker)
    else:
        steps = np.floor(scale_around(columns[3]).fraction(columns[3]) * _POINT_SHADES)
        for step in np.unique(steps[np.isfinite(steps)]):
            red, green, blue = sheet.shades(step / _POINT_SHADES)
            sheet.markers(
                points[inside & (steps == step)], marker._replace(colour=(red, green, blue))
            )


def _lit(facets: Array, view: View, colour: Colour) -> Array:
    normals = np.cross(facets[:, 2] - facets[:, 0], facets[:, 3] - facets[:, 1])
    facing = np.abs(normals @ (_LIGHT @ view.directions)) / np.linalg.norm(normals, axis=1)
    return np.outer(0.35 + 0.65 * np.nan_to_num(facing).clip(0, 1), colour)


def _body_colour(style: Style) -> Colour:
    index = style.whole("HCOL") % 100
    return style.colour(index) if index > 1 else _UNCOLOURED


def _mesh_pen(style: Style, cells: int) -> Pen:
    """Thinner for a finer mesh, which would else turn black."""
    pen = style.outline("H")
    return pen if "HWID" in style.given else pen._replace(width=max(0.5 - cells / 35, -1))
