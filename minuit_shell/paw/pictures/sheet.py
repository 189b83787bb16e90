"""One page as a matplotlib figure, on which lines, areas, markers and text are set in centimetres.

No text is ever taken for mathematics or markup: superscripts are placed by measuring.
"""

import contextlib
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike

from minuit_shell.paw.pictures.escapes import OVERHEAD, Run, read_escapes
from minuit_shell.paw.pictures.style import Fill, Marker, Pen, Style, Type
from minuit_shell.paw.pictures.windows import Array, Box, Scale, Window

CM_PER_INCH = 2.54
_POINTS_PER_CM = 72 / CM_PER_INCH
_MANY_SHAPES = 20_000  # beyond which a vector format would swell, so they become an image
_TALLEST_TYPE = 20.0  # cm

_DASHES = {2: (5, 2.5), 3: (1, 2), 4: (6, 2, 1, 2), 12: (5, 2.5), 13: (6, 2, 1, 2), 14: (1, 3)}
_DASHES[15] = _DASHES[3]
_ASTERISK = (6, 2, 0)
_FILLED: dict[int, Any] = {1: "o", 20: "o", 21: "s", 22: "^", 23: "v", 29: "*"}
_OPEN: dict[int, Any] = {2: "+", 3: _ASTERISK, 4: "o", 5: "x", 24: "o", 25: "s", 26: "^", 27: "d"}
_OPEN |= {28: "P", 30: "*", 31: _ASTERISK}
_DOT_SIZES = (100, 5000), (0.09, 0.035)  # marker 1 is smaller, in cm, the more there are
_HATCH_ANGLES = {0: 0, 1: 10, 2: 20, 3: 30, 4: 45, 6: 60, 7: 70, 8: 80, 9: 90}
_HATCH_SPACING = 0.065  # cm, for each unit of the first digit

# The families come with matplotlib, so a picture is the same everywhere. With each goes the
# height of its capitals, raised a little for the wide ones so that texts keep their length.
_SANS, _SERIF, _MONO = ("DejaVu Sans", 0.77), ("STIXGeneral", 0.68), ("DejaVu Sans Mono", 0.77)
_BOLD_FONTS, _ITALIC_FONTS = (-2, -3, -6, -7, -10, -11), (-1, -3, -5, -7, -9, -11)
_SCRIPT_SIZE = 0.7
_SCRIPT_RISE = {OVERHEAD: 0.8, 1: 0.55, 0: 0.0, -1: -0.28}  # in heights of a capital


class Sheet:
    """Each thing covers those before it. `window` and `style` are those of the painter at work."""

    def __init__(self, width: float, height: float) -> None:
        self.page = Box(0, width, 0, height)
        self.window = Window(self.page, Scale(0, width), Scale(0, height))
        self.style = Style()
        self.figure = Figure(figsize=(width / CM_PER_INCH, height / CM_PER_INCH))
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self._axes.set_axis_off()
        self._order, self._upper_order = itertools.count(1), itertools.count(10**9)

    @contextlib.contextmanager
    def on_top(self) -> Iterator[None]:
        """What is drawn meanwhile is not covered by what comes later."""
        usual, self._order = self._order, self._upper_order
        yield
        self._order = usual

    def lines(self, paths: Iterable[ArrayLike], pen: Pen, *, clipped: bool = False) -> None:
        self._add(LineCollection(list(paths), **_stroke(pen)), clipped)

    def areas(
        self,
        polygons: Iterable[ArrayLike],
        fill: Fill | None,
        pen: Pen | None,
        *,
        clipped: bool = False,
    ) -> None:
        shapes = [np.asarray(polygon) for polygon in polygons]
        if fill and fill.hatching and shapes:
            self._hatch(shapes, fill, clipped)
        face = fill.colour if fill and not fill.hatching else "none"
        if pen or face != "none":
            edge = _stroke(pen) if pen else {"edgecolors": "none"}
            self._add(PolyCollection(shapes, facecolors=face, **edge), clipped)

    def facets(self, polygons: Array, colours: ArrayLike, pen: Pen | None) -> None:
        """Polygons of their own colours. Without a pen, edges of those colours hide the seams."""
        edge = _stroke(pen) if pen else {"edgecolors": colours, "linewidths": 0.3}
        facets = PolyCollection(list(polygons), facecolors=colours, **edge | {"joinstyle": "round"})
        facets.set_rasterized(len(polygons) > _MANY_SHAPES)
        self._add(facets)

    def markers(self, points: Array, marker: Marker, *, clipped: bool = False) -> None:
        """Clipping leaves out those whose centre is outside the frame, and cuts none."""
        x, y = points.reshape(-1, 2).T
        if clipped:
            left, right, bottom, top = np.add(self.window.box, (-1e-4, 1e-4, -1e-4, 1e-4))
            inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
            x, y = x[inside], y[inside]
        is_open = marker.kind in _OPEN
        shape = _OPEN[marker.kind] if is_open else _FILLED.get(marker.kind, "o")
        size = min(marker.size, _TALLEST_TYPE)
        if not is_open and marker.kind < 20:
            size = float(np.interp(len(x), *_DOT_SIZES))
        size *= _POINTS_PER_CM * {"*": 1.35, "s": 0.9}.get(shape, 1)
        line = Line2D(x, y, linestyle="none", marker=shape, markersize=size, color=marker.colour)
        line.set(markeredgewidth=0.8 * is_open, fillstyle="none" if is_open else "full")
        line.set_rasterized(len(x) > _MANY_SHAPES)
        self._add(line)

    def cells(
        self, x_edges: Array, y_edges: Array, fractions: Array, *, clipped: bool = True
    ) -> None:
        """Colour cells, indexed [x, y], by the palette. NaN leaves one blank."""
        colours = {"cmap": self._palette, "vmin": 0, "vmax": 1}
        mesh = self._axes.pcolormesh(x_edges, y_edges, fractions.T, **colours)
        if fractions.size > _MANY_SHAPES:
            mesh.set_rasterized(True)
        else:  # or viewers would show seams between the cells
            mesh.set(edgecolor="face", linewidth=0.2)
        self._arrange(mesh, clipped)

    def contour(self, places: Array, heights: Array, level: float, pen: Pen) -> None:
        """The line on which heights, given on a grid of places, have this level."""
        contour = self._axes.contour(places[..., 0], places[..., 1], heights, [level])
        self._arrange(contour, clipped=True)
        contour.set(**_stroke(pen))

    def bands(self, places: Array, heights: Array, levels: Array) -> None:
        """The areas between contours, in the palette's colours."""
        x, y, top = places[..., 0], places[..., 1], max(heights.max(), levels[-1]) + 1
        bands = self._axes.contourf(x, y, heights, [*levels, top], colors=self.shades(levels))
        self._arrange(bands, clipped=True)

    def shades(self, fractions: ArrayLike) -> Array:
        """The palette's colours, from 0 for the lowest to 1 for the highest."""
        return np.asarray(self._palette(np.asarray(fractions, float)))[..., :3]

    def text(
        self,
        at: ArrayLike,
        text: str | Sequence[Run],
        type_: Type,
        anchor: tuple[float, float] = (0, 0),
        angle: float = 0,
        *,
        halo: bool = False,
    ) -> None:
        """`anchor` is the point of the text that comes to `at`, in its width and its height.

        A white `halo` keeps it legible on top of other things.
        """
        pieces, width = _set(text, type_)
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        for run, start in pieces:
            along = start - anchor[0] * width
            up = (_SCRIPT_RISE[run.level] - anchor[1]) * type_.height
            x, y = np.add(at, (along * cos - up * sin, along * sin + up * cos))
            if run.text.strip() and type_.height and np.isfinite(x + y):
                piece = Text(x, y, run.text, color=type_.colour, rotation=angle, parse_math=False)
                piece.set(fontproperties=_font(type_, run.level), rotation_mode="anchor")
                piece.set_path_effects([withStroke(linewidth=2, foreground="white")] * halo)
                self._add(piece)

    def width_of(self, text: str | Sequence[Run], type_: Type) -> float:
        return _set(text, type_)[1]

    @property
    def _palette(self) -> Any:
        return ListedColormap(shades) if (shades := self.style.shades) else colormaps["viridis"]

    def _hatch(self, shapes: list[Array], fill: Fill, clipped: bool) -> None:
        """matplotlib's own hatching has only four directions."""
        spacing, falling, rising = (fill.hatching // unit % 10 for unit in (100, 10, 1))
        digits = (falling, -1), (rising, 1)
        angles = np.radians([s * _HATCH_ANGLES[d] for d, s in digits if d in _HATCH_ANGLES])
        reach = np.hypot(self.page.width, self.page.height)
        offsets = np.arange(-reach, reach, _HATCH_SPACING * max(spacing, 1))[:, None, None]
        strokes = [
            stroke
            for cos, sin in zip(np.cos(angles), np.sin(angles), strict=True)
            for stroke in offsets * (-sin, cos) + np.outer((-reach, reach), (cos, sin))
        ]
        hatching = LineCollection(strokes, colors=[fill.colour], linewidths=0.5)
        self._add(hatching, clipped)
        outline = Path.make_compound_path(*(Path([*s, s[0]], closed=True) for s in shapes))
        hatching.set_clip_path(outline, self._axes.transData)

    def _add(self, artist: Artist, clipped: bool = False) -> None:
        self._arrange(self._axes.add_artist(artist), clipped)

    def _arrange(self, artist: Artist, clipped: bool) -> None:
        left, right, bottom, top = self.window.box if clipped else self.page
        artist.set_zorder(next(self._order))
        artist.set_clip_box(
            TransformedBbox(Bbox([[left, bottom], [right, top]]), self._axes.transData)
        )


def _stroke(pen: Pen) -> dict[str, Any]:
    """PAW's thinnest line would vanish from a figure that is reduced to a column's width."""
    dashes = _DASHES.get(pen.dashes)
    return {
        "edgecolors": [pen.colour],
        "linewidths": 0.5 + 0.3 * min(max(pen.width, -1), 100),
        "linestyles": [(0, dashes)] if dashes else "solid",
        "joinstyle": "miter",
    }


def _set(text: str | Sequence[Run], type_: Type) -> tuple[list[tuple[Run, float]], float]:
    """Each run with the place where it starts, and the width of the whole."""
    pieces: list[tuple[Run, float]] = []
    width = 0.0
    for run in read_escapes(text, type_.font) if isinstance(text, str) else text:
        if pieces and not run.back and pieces[-1][0][1:] == run[1:]:
            before, width = pieces.pop()
            run = run._replace(text=before.text + run.text)
        start, advance = width, _advance(run.text, type_, run.level)
        if run.back and pieces:
            before = pieces[-1][0]
            covered = _advance(before.text[-run.back :], type_, before.level)
            is_stacked = run.level * before.level < 0  # a subscript beneath a superscript
            start -= covered if is_stacked or len(run.text) > 1 else (covered + advance) / 2
        pieces.append((run, start))
        width = max(width, start + advance)
    return pieces, width


@functools.lru_cache(maxsize=4096)
def _advance(text: str, type_: Type, level: int) -> float:
    """Measured between two bars, so that blanks and side bearings count."""
    font, measure = _font(type_, level), text_to_path.get_text_width_height_descent
    return (
        float(measure(f"|{text}|", font, False)[0] - measure("||", font, False)[0]) / _POINTS_PER_CM
    )


def _font(type_: Type, level: int) -> FontProperties:
    font = type_.font
    family, capitals = (
        _SERIF if font in (-1, -2, -3, -12, -13) else _MONO if -11 <= font <= -8 else _SANS
    )
    height = min(type_.height, _TALLEST_TYPE) * (_SCRIPT_SIZE if abs(level) == 1 else 1)
    return FontProperties(
        family=[family, _SANS[0], _SERIF[0]],
        style="italic" if font in _ITALIC_FONTS else "normal",
        weight="bold" if font in _BOLD_FONTS else "normal",
        size=height / capitals * _POINTS_PER_CM,
    )
