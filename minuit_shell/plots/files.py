"""Pictures as PNG, PDF or SVG files, through matplotlib."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import itertools
import math
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.files import check_writable, write_atomically
from minuit_shell.models.drawing import COLOURS, DASHES, draw_fit
from minuit_shell.models.picture import FitPicture
from minuit_shell.plots.pictures import DOUBTFUL_LABEL, Graph, Matrix, Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 36
_FORMATS = ("png", "pdf", "svg")
_NEEDS_MATPLOTLIB = "a picture in a file needs matplotlib: pip install 'minuit-shell[plot]'"
_PANEL_INCHES, _FIT_INCHES = (6.0, 4.5), (7.0, 5.0)
_DOTS_PER_INCH = 120
_MOST_NAMES, _MOST_NUMBERED = 40, 12  # in a matrix
_LONGEST_NAME, _TITLE_WIDTH, _FORMULA_WIDTH = 40, 60, 90
_GAP = (math.nan, math.nan)


def check_picture_file(path: str) -> None:
    """Raise InputError now if writing a picture later is bound to fail."""
    if _format_of(path) not in _FORMATS:
        raise InputError(f"cannot write {path}: a picture's name must end in .png, .pdf or .svg")
    check_writable(path)
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError(_NEEDS_MATPLOTLIB)


def load_matplotlib() -> None:
    """Files need no backend, but matplotlib refuses to load if MPLBACKEND names one it lacks."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except ImportError:
        raise InputError(_NEEDS_MATPLOTLIB) from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with contextlib.suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


def save_pictures(pictures: Sequence[Picture], path: str, title: str) -> None:
    check_picture_file(path)
    if len(pictures) > MOST_PANELS:
        raise InputError(f"a file holds at most {MOST_PANELS} scans; SCAN one parameter")
    load_matplotlib()
    import matplotlib

    with matplotlib.rc_context(), warnings.catch_warnings():
        # Names are text, whatever $ or _ they hold and whatever the user's own settings say.
        matplotlib.rcParams["text.parse_math"] = False
        matplotlib.rcParams["text.usetex"] = False
        matplotlib.rcParams["axes.formatter.use_mathtext"] = False
        matplotlib.rcParams["svg.fonttype"] = "none"
        warnings.simplefilter("ignore")  # of glyphs that the font lacks, and of crowded layouts
        write_atomically(path, _rendered(pictures, title, _format_of(path)))


def _format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _rendered(pictures: Sequence[Picture], title: str, kind: str) -> bytes:
    from matplotlib.figure import Figure

    across = math.ceil(math.sqrt(len(pictures)))
    down = math.ceil(len(pictures) / across)
    figure = Figure((across * _PANEL_INCHES[0], down * _PANEL_INCHES[1]), layout="constrained")
    if title.strip():
        figure.suptitle(_heading(title), fontweight="bold")
    for place, picture in enumerate(pictures, start=1):
        if isinstance(picture, FitPicture):
            figure.set_size_inches(*_FIT_INCHES)
            axes, pull_axes = figure.subplots(2, sharex=True, height_ratios=(3.5, 1))
            axes.set_title(_heading(picture.title, _FORMULA_WIDTH), fontsize="small")
            draw_fit(picture, axes, pull_axes)
        elif isinstance(picture, Graph):
            _draw_graph(figure.add_subplot(down, across, place), picture)
        else:
            _draw_matrix(figure.add_subplot(down, across, place), picture.strongest(_MOST_NAMES))
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=_DOTS_PER_INCH)
    return content.getvalue()


def _draw_graph(axes: Axes, graph: Graph) -> None:
    styles = zip(itertools.cycle(COLOURS), itertools.cycle(DASHES))
    for curve, (colour, dash) in zip(graph.curves, styles, strict=False):
        points = [point for stroke in curve.strokes for point in (*stroke, _GAP)]
        xs, ys = zip(_GAP, *points, strict=True)
        is_pieced = bool(curve.label) and len(curve.strokes) > 1  # cut from a grid, cell by cell
        style = "-" if is_pieced else f".{dash}"
        axes.plot(xs, ys, style, color=colour, markersize=4, label=curve.label)
    if graph.level:
        axes.axhline(graph.level.height, color=COLOURS[1], linestyle="--", label=graph.level.label)
    if graph.doubtful:
        xs, ys = zip(*graph.doubtful, strict=True)
        axes.plot(xs, ys, "x", color="red", label=DOUBTFUL_LABEL)
    axes.plot(*graph.minimum, "+", color="black", markersize=12, label=graph.minimum_label)
    axes.set_title(_heading(graph.title), fontsize="medium")
    axes.set_xlabel(graph.x_label[:_LONGEST_NAME])
    axes.set_ylabel(graph.y_label[:_LONGEST_NAME])
    axes.grid(alpha=0.25)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), fontsize="small", frameon=False)


def _draw_matrix(axes: Axes, matrix: Matrix) -> None:
    size, names = len(matrix.names), [name[:_LONGEST_NAME] for name in matrix.names]
    image = axes.imshow(matrix.entries, cmap="RdBu_r", vmin=-1, vmax=1)
    axes.figure.colorbar(image, ax=axes, label="correlation")
    points = min(10, 220 / size)
    axes.set_xticks(range(size), names, rotation=90 if size > 5 else 30, fontsize=points)
    axes.set_yticks(range(size), names, fontsize=points)
    axes.set_title(_heading(matrix.title), fontsize="medium")
    for row, column in itertools.product(range(size if size <= _MOST_NUMBERED else 0), repeat=2):
        entry = matrix.entries.item(row, column)
        colour, text = "white" if abs(entry) > 0.6 else "black", f"{entry:.2f}"
        axes.text(
            column, row, text, color=colour, ha="center", va="center", size=min(10, 70 / size)
        )


def _heading(text: str, width: int = _TITLE_WIDTH) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.fill(printable, width, max_lines=2, placeholder="…")
