"""Painters of what a macro adds by hand: lines, areas, arcs, arrows, text and keys."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.paw.pictures.divisions import number
from minuit_shell.paw.pictures.style import WHITE, Fill, Marker, Style, Type, pattern
from minuit_shell.paw.pictures.windows import Array, Box

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.sheet import Sheet

_ARC_POINTS = 181
_MOST_TURNS = 200


def paint_line(sheet: Sheet, x: ArrayLike, y: ArrayLike) -> None:
    sheet.lines([sheet.window.locate(x, y)], sheet.style.pen, clipped=_clips(sheet))


def paint_markers(sheet: Sheet, x: ArrayLike, y: ArrayLike, marker: Marker) -> None:
    sheet.markers(sheet.window.locate(x, y), marker, clipped=_clips(sheet))


def paint_area(sheet: Sheet, x: ArrayLike, y: ArrayLike) -> None:
    _paint_polygon(sheet, sheet.window.locate(x, y))


def _clips(sheet: Sheet) -> bool:
    return sheet.style["CLIP"] > 0


def _paint_polygon(sheet: Sheet, corners: Array) -> None:
    """Filled as FAIS says. It has a line round it if it is hollow, or under BORD."""
    style = sheet.style
    pen = style.pen if style["BORD"] or not style.fill else None
    if pen and not style.fill and "PLCI" not in style.given:
        pen = pen._replace(colour=style.colour(style["FACI"]))
    sheet.areas([corners], style.fill, pen, clipped=_clips(sheet))


def _circle(first: float = 0, last: float = 360) -> Array:
    """Points of the unit circle, anticlockwise between two angles in degrees."""
    angles = np.radians(first + np.linspace(0, (last - first) % 360 or 360, _ARC_POINTS))
    return np.column_stack([np.cos(angles), np.sin(angles)])


def paint_arc(
    sheet: Sheet, x: float, y: float, radii: tuple[float, float], first: float, last: float
) -> None:
    """Round on the page, with radii in the units of x. Between two radii lies an area."""
    centre, circle = sheet.window.locate(x, y), _circle(first, last)
    inner, outer = (centre + sheet.window.length(radius) * circle for radius in sorted(radii))
    is_whole = (last - first) % 360 == 0
    if radii[0] == radii[1] and not (is_whole and sheet.style.fill):
        sheet.lines([outer], sheet.style.pen, clipped=_clips(sheet))
    elif is_whole and (radii[0] == radii[1] or not min(radii)):
        _paint_polygon(sheet, outer)
    elif is_whole:
        sheet.areas(
            [np.vstack([outer, inner[::-1]])], sheet.style.fill, None, clipped=_clips(sheet)
        )
        if sheet.style["BORD"] or not sheet.style.fill:
            sheet.lines([inner, outer], sheet.style.pen, clipped=_clips(sheet))
    else:
        _paint_polygon(sheet, np.vstack([outer, inner[::-1]]))


def paint_ellipse(
    sheet: Sheet, centre: ArrayLike, radii: ArrayLike, first: float, last: float, turn: float
) -> None:
    cos, sin = _circle(turn)[0]
    x, y = (
        centre + np.multiply(_circle(first, last), radii) @ np.array([(cos, sin), (-sin, cos)])
    ).T
    (paint_line if (last - first) % 360 else paint_area)(sheet, x, y)


def paint_arrow(sheet: Sheet, x: ArrayLike, y: ArrayLike, size: float) -> None:
    """A negative size gives it a head at each end."""
    ends = sheet.window.locate(x, y)
    starts = ends if size < 0 else ends[:1]
    paint_arrows(sheet, starts, ends[::-1][: len(starts)], abs(size))


def paint_arrows(sheet: Sheet, starts: Array, tips: Array, size: float) -> None:
    """Between places on the page. The heads are solid unless FAIS is 0."""
    lengths = np.linalg.norm(tips - starts, axis=1, keepdims=True)
    back = (starts - tips) / lengths * np.minimum(size, lengths)
    across = 0.3 * back[:, ::-1] * (1, -1)
    heads = np.stack([tips + back + across, tips, tips + back - across], axis=1)[lengths[:, 0] > 0]
    pen = sheet.style.pen
    sheet.lines(np.stack([starts, tips], axis=1), pen)
    if sheet.style.fill:
        sheet.areas(heads, Fill(pen.colour), pen._replace(dashes=1))
    else:
        sheet.lines(heads, pen._replace(dashes=1))


def paint_fermion_line(sheet: Sheet, x: ArrayLike, y: ArrayLike, size: float) -> None:
    start, end = sheet.window.locate(x, y)
    head = sheet.window.length(size)
    tip = (start + end) / 2 + (end - start) * head / 2 / np.linalg.norm(end - start)
    sheet.lines([(start, end)], sheet.style.pen)
    paint_arrows(sheet, start[None], tip[None], head)


def paint_helix(
    sheet: Sheet, x: ArrayLike, y: ArrayLike, radius: float, turns: float, slant: float, bow: float
) -> None:
    """A wave, or seen at a `slant` a coil. It follows an arc of radius `bow`, unless that is 0."""
    start, end = sheet.window.locate(x, y)
    turns, chord = min(abs(turns), _MOST_TURNS), np.linalg.norm(end - start)
    t = np.linspace(0, 1, int(40 * turns) + 40)
    phase, radius = 2 * np.pi * turns * t, sheet.window.length(radius)
    across = radius * np.sin(phase)
    along = chord * t + radius * np.sin(np.radians(slant)) * (1 - np.cos(phase))
    if bow:
        curve = np.copysign(max(sheet.window.length(bow), chord / 2), bow)
        half = np.arcsin(chord / 2 / curve)
        angle = half * (2 * along / chord - 1)
        along = chord / 2 + (curve + across) * np.sin(angle)
        across = (curve + across) * np.cos(angle) - curve * np.cos(half)
    way = (end - start) / chord
    path = start + np.outer(along, way) + np.outer(across, way[::-1] * (-1, 1))
    sheet.lines([path], sheet.style.pen)


def paint_pave(
    sheet: Sheet, x: ArrayLike, y: ArrayLike, depth: float, fills: tuple[int, int], options: str
) -> None:
    """A box with a rim on the sides that T, B, L and R name; with S the rim is a shadow."""
    style, (across, up) = sheet.style, np.sort(sheet.window.locate(x, y), axis=0).T
    front = Box(*across, *up).corners
    sides = [("R" in options) - ("L" in options), ("T" in options) - ("B" in options)]
    back = front + depth * np.array(sides if any(sides) else (1, 1))
    face, rim = (_coded_fill(style, code) for code in fills)
    if "S" in options:
        sheet.areas([back], rim, None)
    else:
        walls = np.stack([front, np.roll(front, 1, 0), np.roll(back, 1, 0), back], axis=1)
        sheet.areas(walls, Fill(WHITE), None)
        sheet.areas(walls, rim, style.pen)
    sheet.areas([front], Fill(WHITE), None)
    sheet.areas([front], face, style.pen)


def _coded_fill(style: Style, code: int) -> Fill | None:
    """0 is hollow, 1000 + i is solid colour i, and the rest are as for FASI."""
    if code >= 1000:
        return Fill(style.colour(code % 1000))
    return pattern(style.colour(style["FACI"]), code) if code else None


def paint_framed_box(sheet: Sheet, x: ArrayLike, y: ArrayLike) -> None:
    """The area between an outer rectangle, given first, and an inner one."""
    outer, inner = (
        Box(*ends.T.ravel()).corners for ends in sheet.window.locate(x, y).reshape(2, 2, 2)
    )
    sheet.areas([np.vstack([outer, outer[0], inner[0], inner[::-1]])], sheet.style.fill, None)
    sheet.areas([outer, inner], None, sheet.style.pen)


def paint_pie(
    sheet: Sheet, x: float, y: float, radius: float, slices: list[Array], options: str
) -> None:
    """`slices` has their values, offsets in per cent, FASI and colours. N writes the values, P
    the percentages, and otherwise the first list of LABELS names them."""
    style, centre, radius = sheet.style, sheet.window.locate(x, y), sheet.window.length(radius)
    shares = np.abs(slices[0]) / np.abs(slices[0]).sum()
    type_ = style.type("CHHE", "TXFP", style.colour(style["TXCI"]))
    names = iter(style.labels.get(1, ()))
    for value, offset, index, colour, share, end in zip(
        *slices, shares, shares.cumsum(), strict=True
    ):
        name = next(names, "")
        if share > 0:
            arc = _circle(360 * (end - share), 360 * end)
            way = arc[_ARC_POINTS // 2]
            tip = centre + way * radius * offset / 100
            paint = style.colour(colour or int(bool(index)))  # white hatching would not show
            fill = pattern(paint, int(index)) if index else Fill(paint)
            sheet.areas([np.vstack([tip, tip + radius * arc])], fill, style.pen)
            name = f"{100 * share:.1f}%" if "P" in options else name
            label = number(value) if "N" in options and "P" not in options else name
            anchor = tuple(0.5 - 0.5 * way / abs(way).max())
            sheet.text(tip + way * (radius + 0.25), label, type_, anchor)


def paint_text(
    sheet: Sheet, x: float, y: float, text: str, type_: Type, alignment: int, angle: float
) -> None:
    """`alignment` is coded as for TXAL."""
    across, up = divmod(alignment, 10)
    anchor = {2: 0.5, 3: 1}.get(across, 0), {1: 1, 2: 1, 3: 0.5}.get(up, 0)
    sheet.text(sheet.window.locate(x, y), text, type_, anchor, angle)


def paint_key(
    sheet: Sheet, x: float, y: float, attribute: int, text: str, width: float, options: str
) -> None:
    """A marker, or by `options` a colour (F), hatching (H), line type (L) or line width (W)."""
    style, at = sheet.style, sheet.window.locate(x, y)
    type_ = style.type("CSIZ", "LFON", style.colour(style["TXCI"]))
    span = sheet.window.length(width) or 3 * type_.height
    swatch = Box(at[0], at[0] + span, at[1] - 0.7 * type_.height, at[1] + 0.7 * type_.height)
    if "F" in options:
        sheet.areas([swatch.corners], Fill(style.colour(attribute % 1000)), style.pen)
    elif "H" in options:
        sheet.areas([swatch.corners], _coded_fill(style, attribute), style.pen)
    elif "L" in options or "W" in options:
        pen = style.pen
        pen = pen._replace(dashes=attribute) if "L" in options else pen._replace(width=attribute)
        sheet.lines([(at, np.add(at, (span, 0)))], pen)
    else:
        span = span if width else style["KSIZ"] / 2
        sheet.markers(
            np.add(at, (span / 2 if width else 0, 0)), style.marker(attribute, style["KSIZ"])
        )
    sheet.text(np.add(at, (span + type_.height, 0)), text, type_, (0, 0.5))
