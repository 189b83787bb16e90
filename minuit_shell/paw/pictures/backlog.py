"""Plots that no file is waiting for. A loop of fits makes thousands, and few are ever looked at."""

import copy
from collections.abc import Callable

import numpy as np

from minuit_shell.hbook import OneDimensional
from minuit_shell.paw.pictures.canvas import Canvas
from minuit_shell.paw.pictures.histograms import draw_histogram


class Backlog:
    """The way to the canvas. Plots are drawn only when something else needs it."""

    def __init__(self, destination: str | None, note: Callable[[str], None]) -> None:
        self._canvas = Canvas(destination, note)
        self._plots: list[tuple[OneDimensional, int]] = []

    @property
    def canvas(self) -> Canvas:
        while self._plots:
            draw_histogram(self._canvas, *self._plots.pop(0), "")
        return self._canvas

    def plot(self, histogram: OneDimensional, identifier: int) -> None:
        """In the next zone, as the histogram is now."""
        if self._canvas.output.is_wanted:
            draw_histogram(self.canvas, histogram, identifier, "")
            return
        snapshot = copy.copy(histogram)
        for name, value in vars(histogram).items():
            if isinstance(value, np.ndarray | set):
                setattr(snapshot, name, value.copy())
        self._plots.append((snapshot, identifier))
        zones = self._canvas.rows * self._canvas.columns
        if len(self._plots) > 2 * zones:  # a whole page, which the later plots would replace
            del self._plots[:zones]

    def close(self) -> None:
        self._canvas.close()
