"""Integrals of a density, by Clenshaw–Curtis rules on panels that are halved where need be."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array

_ORDER = 16
_FIRST_PANELS = 24  # of equal width, and as many again of equal numbers of events
# Relative to the whole, for the rule of half the order. The full rule is then good to rounding,
# so that the FCN takes no step where a panel comes to be halved.
_TOLERANCE = 1e-9
_MOST_HALVINGS, _MOST_PANELS = 45, 500


def _weights(order: int) -> Array:
    """For the nodes of that order on 0 to 1: those that integrate each cos(kθ) exactly."""
    k = np.arange(order + 1)
    moments = np.zeros(order + 1)
    moments[::2] = 1 / (1 - k[::2] ** 2)
    return np.asarray(np.linalg.solve(np.cos(np.outer(k, k) * np.pi / order), moments), float)


# The end nodes see the tail of a peak in the next panel. They keep off a pole on the very edge.
_NODES = np.clip((1 - np.cos(np.arange(_ORDER + 1) * np.pi / _ORDER)) / 2, 1e-13, 1 - 1e-13)
_WEIGHTS = _weights(_ORDER)
_DIFFERENCE = _WEIGHTS.copy()
_DIFFERENCE[::2] -= _weights(_ORDER // 2)


class Panels(NamedTuple):
    starts: Array
    widths: Array

    def nodes(self) -> Array:
        """A row for each panel."""
        return np.asarray(self.starts[:, np.newaxis] + np.outer(self.widths, _NODES))

    def integrals(self, at_nodes: Array) -> Array:
        return np.asarray(at_nodes @ _WEIGHTS * self.widths)

    def divided(self, parts: int) -> "Panels":
        widths = self.widths / parts
        starts = self.starts[:, np.newaxis] + np.outer(widths, np.arange(parts))
        return Panels(starts.ravel(), widths.repeat(parts))


def panels_over(region: Array, events: Array, count: int = _FIRST_PANELS) -> Panels:
    """They are narrow where events crowd, so that no peak can hide between the nodes."""
    even = np.linspace(region[0, 0], region[-1, 1], count + 1)[1:-1]
    crowded = np.sort(events)[np.arange(1, count) * len(events) // count] if len(events) else even
    edges = np.unique([*region.ravel(), *even, *crowded])
    is_inside = np.searchsorted(region.ravel(), edges[:-1], side="right") % 2 == 1
    return Panels(edges[:-1][is_inside], np.diff(edges)[is_inside])


def integrate(density: Callable[[Array], Array], panels: Panels) -> tuple[float, list[Panels]]:
    """The integral, and the panels that it took."""
    total, taken = 0.0, []
    for halvings in range(_MOST_HALVINGS + 1):
        at_nodes = density(panels.nodes())
        parts = panels.integrals(at_nodes)
        errors = np.abs(at_nodes @ _DIFFERENCE) * panels.widths
        is_rough = errors > _TOLERANCE * (abs(total) + np.abs(parts).sum())
        if not is_rough.any() or halvings == _MOST_HALVINGS or len(parts) > _MOST_PANELS:
            break
        total += parts[~is_rough].sum()
        taken.append(Panels(*(each[~is_rough] for each in panels)))
        panels = Panels(*(each[is_rough] for each in panels)).divided(2)
    return float(total + parts.sum()), [*taken, panels]
