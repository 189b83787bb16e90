"""Painters of pages and frames: borders, axes with their numbers, grids and titles."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.paw.pictures.divisions import Divisions, divide, named
from minuit_shell.paw.pictures.escapes import literal, read_escapes
from minuit_shell.paw.pictures.style import Pen, Style, Type
from minuit_shell.paw.pictures.windows import Array, Box, Scale, View

if TYPE_CHECKING:
    from minuit_shell.paw.pictures.pages import Frame
    from minuit_shell.paw.pictures.sheet import Sheet

_GRID_GREY = (0.45, 0.45, 0.45)
_EDGE = 0.15  # cm that text keeps from the edge of the page
LEFT, RIGHT, DOWN, UP = np.array([(-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0)])


class Ruler(NamedTuple):
    """An axis on the page."""

    start: Array
    end: Array
    outward: Array  # the direction from it to its labels
    scale: Scale
    code: float  # as for NDVX; its first decimal chooses a list of LABELS
    pen: Pen
    type: Type
    tick: float  # their length, inwards
    gap: float  # between it and its labels
    lists: Mapping[int, tuple[str, ...]]  # of LABELS
    labels_start: bool = True  # not where another axis has a label

    def at(self, fractions: Array | float) -> Array:
        return np.asarray(self.start + np.multiply.outer(fractions, self.end - self.start))

    def moved(self, shift: Array) -> Ruler:
        return self._replace(start=self.start + shift, end=self.end + shift)

    def divisions(self, sheet: Sheet) -> Divisions:
        names = self.lists.get(int(round(abs(self.code) % 1, 2) * 10 + 1e-6))
        if names:
            return named(self.code, [read_escapes(name, self.type.font) for name in names])

        def is_legible(divisions: Divisions) -> bool:
            widths = np.array([sheet.width_of(label, self.type) for label in divisions.labels])
            across, up = np.abs(np.diff(self.at(divisions.labelled), axis=0)).T
            needed = (widths[1:] + widths[:-1]) / 2 + 0.9 * self.type.height
            return bool(np.all((across > needed) | (up > 1.8 * self.type.height)))

        return divide(self.scale, self.code, is_legible)

    def paint_ticks(self, sheet: Sheet) -> None:
        divisions, inward = self.divisions(sheet), -self.tick * self.outward
        ticks = [(at, at + inward) for at in self.at(divisions.major)]
        ticks += [(at, at + inward / 2) for at in self.at(divisions.minor)]
        sheet.lines([(self.start, self.end), *ticks], self.pen)

    def paint_labels(self, sheet: Sheet) -> None:
        divisions, height = self.divisions(sheet), self.type.height
        anchor = 0.5 - 0.5 * self.outward / np.abs(self.outward).max()
        for at, label in zip(self.at(divisions.labelled), divisions.labels, strict=True):
            if self.labels_start or math.dist(at, self.start) > height:
                sheet.text(at + self.gap * self.outward, label, self.type, tuple(anchor))
        if divisions.factor and abs(self.outward[0]) > abs(self.outward[1]):
            sheet.text(self.end + 0.6 * height * UP, divisions.factor, self.type)
        elif divisions.factor:
            beyond = sheet.width_of(divisions.labels[-1], self.type) / 2 + 0.4 * height
            at = self.end + self.gap * self.outward + beyond * RIGHT
            sheet.text(at, divisions.factor, self.type, (0, anchor[1]))

    def reach(self, sheet: Sheet) -> float:
        """How far outwards its labels go."""
        labels = self.divisions(sheet).labels
        widest = max((sheet.width_of(label, self.type) for label in labels), default=0)
        return self.gap + float(np.abs(self.outward) @ (widest, self.type.height))


def ruler(
    style: Style, letter: str, start: Array, end: Array, outward: Array, scale: Scale
) -> Ruler:
    """The X, Y or Z axis of a plot, as SET shapes it."""
    like = "X" if letter == "X" else "Y"
    pen = Pen(style.colour(style[f"{like}COL"]), style[f"{like}WID"])
    tick = min(style[f"{like}TIC"], 0.05 * math.dist(start, end))
    # XVAL is generous, to make room for PAW's wide digits.
    gap = style["XVAL"] / 2 if abs(outward[0]) > abs(outward[1]) else style["YVAL"]
    gap += 0.25 * style["VSIZ"] * (scale.is_log and outward[1] < -0.5)  # for the exponents
    type_ = style.type("VSIZ", "VFON", pen.colour)
    return Ruler(
        start, end, outward, scale, style[f"NDV{letter}"], pen, type_, tick, gap, style.labels
    )


def rulers(frame: Frame) -> list[Ruler]:
    """Those for x and y, and in three dimensions for z."""
    box, x, y = frame.window
    if frame.view:
        return _rulers_in_space(frame.style, box, frame.view)
    origin, right, _, top = box.corners
    return [
        ruler(frame.style, "X", origin, right, DOWN, x),
        ruler(frame.style, "Y", origin, top, LEFT, y),
    ]


def _rulers_in_space(style: Style, box: Box, view: View) -> list[Ruler]:
    """x and y run along the near edges of the floor, and z up the leftmost edge."""
    right, _, eye = view.directions
    near_x, near_y = (eye[:2] > 0).tolist()
    left_x, left_y = (right[:2] < 0).tolist()
    edges = [
        ([(0, near_y, 0), (1, near_y, 0)], (0, 2 * near_y - 1, 0)),
        ([(near_x, 0, 0), (near_x, 1, 0)], (2 * near_x - 1, 0, 0)),
        ([(left_x, left_y, 0), (left_x, left_y, 1)], -right),
    ]
    found = []
    for letter, scale, (ends, away) in zip("XYZ", view[:3], edges, strict=True):
        start, end = view.project(box, ends)
        outward = view.project(box, np.add(ends[0], away)) - start
        length = math.hypot(*outward)
        axis = ruler(style, letter, start, end, outward / length if length > 1e-6 else DOWN, scale)
        found.append(axis._replace(tick=-0.6 * axis.tick, gap=0.6 * axis.tick + axis.gap * 0.7))
    return [*found[:2], found[2]._replace(labels_start=False)]


def paint_page(sheet: Sheet, title: str, date: str, source: str) -> None:
    style, (_, width, _, height) = sheet.style, sheet.page
    for fill in style.interior("P"):
        sheet.areas([sheet.page.corners], fill, None)
    if "NBOX" not in style.options:
        sheet.areas(
            [Box(0.03, width - 0.03, 0.03, height - 0.03).corners], None, style.outline("P")
        )
    type_ = style.type("GSIZ", "GFON")
    sheet.text(
        (width / 2, height - max(style["YGTI"], type_.height + _EDGE)), title, type_, (0.5, 0)
    )
    for name, text in (("DATE", date), ("FILE", source)):
        if name in style.options:  # corners count from 1 at the top left, along the rows
            down, across = divmod((style.whole(name) - 1) % 4, 2)
            at = (width - 0.5 if across else 0.5), (0.4 if down else height - 0.4)
            sheet.text(at, literal(text), style.type("CSIZ", "CFON"), (across, 1 - down))


def paint_frame(sheet: Sheet, frame: Frame) -> None:
    if frame.view:
        _paint_walls(sheet, frame, frame.view)
    else:
        for fill in frame.style.interior("B") if frame.has_box else ():
            sheet.areas([frame.window.box.corners], fill, None)
        if frame.has_axes and "GRID" in frame.style.options:
            paint_grid(sheet, frame)
    paint_border(sheet, frame)
    for axis in rulers(frame) if frame.has_axes else ():
        axis.paint_labels(sheet)


def paint_border(sheet: Sheet, frame: Frame) -> None:
    """The box and the ticks, which are painted again over whatever fills the plot."""
    if frame.has_box and not frame.view:
        sheet.areas([frame.window.box.corners], None, frame.style.outline("B"))
    box = frame.window.box
    far_sides = [box.height * UP, box.width * RIGHT] * ("TIC" in frame.style.options)
    for axis, shift in itertools.zip_longest(rulers(frame), far_sides) if frame.has_axes else ():
        axis.paint_ticks(sheet)
        if shift is not None and not frame.view:
            axis.moved(shift)._replace(tick=-axis.tick).paint_ticks(sheet)


def paint_cross_wires(sheet: Sheet, frame: Frame, letters: str, x: float, y: float) -> None:
    """X is an upright line with ticks through x, Y a level one through y."""
    level, upright = rulers(frame)[:2]
    shift = frame.window.place(x, y) - level.start
    for name, axis, way, sides in (("X", upright, RIGHT, "RL"), ("Y", level, UP, "AB")):
        if name in letters:
            moved = axis.moved(shift * way)
            signs = [sign for sign, side in zip((1, -1), sides, strict=True) if side in letters]
            for sign in signs or (1, -1):
                moved._replace(tick=sign * axis.tick).paint_ticks(sheet)


def paint_grid(sheet: Sheet, frame: Frame) -> None:
    box, pen = frame.window.box, Pen(_GRID_GREY, 0, sheet.style.whole("GRID"))
    for axis, across in zip(rulers(frame), (box.height * UP, box.width * RIGHT), strict=False):
        sheet.lines([(at, at + across) for at in axis.at(axis.divisions(sheet).major)], pen)


def _paint_walls(sheet: Sheet, frame: Frame, view: View) -> None:
    """The floor and the two far walls, with a line at each labelled height."""
    if not frame.has_box:
        return
    box, (far_x, far_y) = frame.window.box, (view.directions[2, :2] <= 0).tolist()
    path = [(1 - far_x, far_y), (far_x, far_y), (far_x, 1 - far_y)]
    heights = rulers(frame)[2].divisions(sheet).major
    sheet.lines(
        [view.project(box, [(*at, z) for at in path]) for z in heights], Pen(_GRID_GREY, 0, 3)
    )
    edges = [[(*at, 0), (*at, 1)] for at in path]
    edges += [[(*a, z), (*b, z)] for a, b in itertools.pairwise(path) for z in (0, 1)]
    sheet.lines(view.project(box, edges), frame.style.outline("B"))


def paint_title(sheet: Sheet, title: str) -> None:
    """Below the plot, and below the place of its x axis's title. A long one is made smaller."""
    style, box = sheet.style, sheet.window.box
    type_, room = style.type("TSIZ", "TFON"), box.width + max(style["XWIN"], 0) * 0.8
    if (width := sheet.width_of(title, type_)) > room:
        type_ = type_._replace(height=type_.height * room / width)
    drop = max(style["YHTI"], style["YVAL"] + style["VSIZ"] + 2.9 * style["ASIZ"])
    top = max(box.bottom - drop, _EDGE + type_.height)
    sheet.text((box.left + box.width / 2, top), title, type_, (0.5, 1))


def paint_axis_titles(sheet: Sheet, frame: Frame, titles: list[str], alignment: int) -> None:
    """The digits of `alignment` are for x, y and z: 1 at the start, 2 centred, else at the end."""
    style = sheet.style
    for axis, title, digit in zip(rulers(frame), titles, f"{alignment:03d}", strict=False):
        type_, along = style.type("ASIZ", "LFON", axis.pen.colour), axis.end - axis.start
        share = {"1": 0, "2": 0.5}.get(digit, 0.5 if frame.view else 1)
        angle = 90 - (90 - math.degrees(math.atan2(along[1], along[0])) + 1e-9) % 180
        up = np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
        side = 1 if up @ axis.outward > 0 else -1
        # XLAB and YLAB reach to the title's far side. It gives way to the numbers.
        asked = style["XLAB" if side > 0 else "YLAB"] - type_.height
        distance = max(asked, axis.reach(sheet) + 0.8 * type_.height)
        at = np.maximum(axis.at(share) + side * distance * up, _EDGE + type_.height)
        sheet.text(at, title, type_, (share, 0 if side > 0 else 1), angle)


def paint_free_axis(
    sheet: Sheet, x: ArrayLike, y: ArrayLike, scale: Scale, code: float, letters: str
) -> None:
    """As AXIS draws it. Its positive side is to the left, looking from its start to its end."""
    style, (start, end) = sheet.style, sheet.window.locate(x, y)
    if not (length := math.dist(start, end)):
        return
    positive = (end - start)[::-1] * (-1, 1) / length
    sides = [sign for sign, letter in ((1, "+"), (-1, "-")) if letter in letters]
    sides = sides or [-1 if positive[0] == -1 else 1]
    outward = positive * sides[0] * (1 if "=" in letters else -1)
    axis = ruler(style, "X", start, end, outward, scale)._replace(code=code, pen=style.pen)
    axis = axis._replace(type=axis.type._replace(colour=style.colour(style["TXCI"])))
    if "H" in letters:
        axis = axis._replace(type=axis.type._replace(height=sheet.window.length(style["LASI"])))
    for side in sides if "B" not in letters else ():
        axis._replace(tick=-side * axis.tick * (positive @ outward)).paint_ticks(sheet)
    if "U" not in letters:
        past_ticks = axis.tick * (len(sides) > 1 or "=" in letters)
        axis._replace(gap=axis.gap + past_ticks).paint_labels(sheet)
