"""A fit on matplotlib axes."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.models.picture import FitPicture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Told apart by readers who are colour-blind, as the dashes are on a grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
DASHES = ("-", "--", "-.", ":")
_CROWD = 300  # points, above which they are drawn small and grey
_LONGEST_LABEL = 40


def current_axes() -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise InputError("drawing needs matplotlib: pip install 'minuit-shell[plot]'") from None
    return pyplot.gca()


def draw_fit(picture: FitPicture, axes: Axes, pull_axes: Axes | None = None) -> None:
    is_crowd = len(picture.x) > _CROWD
    ink, size = ("0.55", 1.5) if is_crowd else ("black", 3)
    axes.errorbar(
        picture.x, picture.y, picture.errors, fmt="o", color=ink, markersize=size,
        elinewidth=0.3 if is_crowd else 0.8, label="data", zorder=1.5 if is_crowd else 3,
    )  # fmt: skip
    axes.plot(picture.grid, picture.curve, color=COLOURS[0], label="fit", zorder=2.5)
    if picture.band is not None:
        edges = picture.curve - picture.band, picture.curve + picture.band
        axes.fill_between(
            picture.grid,
            *edges,
            color=COLOURS[0],
            alpha=0.3,
            linewidth=0,
            label="± 1 error",
            zorder=2,
        )
    styles = zip(itertools.cycle(COLOURS[1:]), itertools.cycle(DASHES[1:]))
    low, high = picture.y_range
    for (label, heights), (colour, dash) in zip(picture.terms, styles, strict=False):
        label = _plain(label) + ("" if picture.shows(heights) else " (off scale)")
        axes.plot(picture.grid, heights, dash, color=colour, linewidth=1, label=label)
    margin = 0.05 * (high - low) or 1.0
    axes.set_ylim(low - margin, high + margin)
    axes.set_ylabel(_plain(picture.y_label))
    axes.legend(
        title=picture.caption or None, fontsize="small", title_fontsize="small", frameon=False
    )
    (pull_axes or axes).set_xlabel(_plain(picture.x_label))
    if pull_axes is not None:
        pull_axes.axhspan(-1, 1, color=COLOURS[0], alpha=0.12, linewidth=0)
        pull_axes.axhline(0, color=COLOURS[0], linewidth=0.8)
        pull_axes.plot(picture.x, picture.pulls, "o", color=ink, markersize=size)
        reach = max(3.5, 1.1 * abs(picture.pulls).max(initial=0))
        pull_axes.set_ylim(-reach, reach)
        pull_axes.set_ylabel("pull")


def _plain(label: str) -> str:
    """Short, and with no pair of dollar signs for matplotlib to typeset."""
    label = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
    return label.replace("$", "\N{FULLWIDTH DOLLAR SIGN}")
