"""The smoother "353QH, twice": running medians, then a quadratic repair, then a running mean."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles, singles

_FEWEST_BINS = 5


def smoothed(contents: Singles) -> Singles:
    """The smooth part, and the smooth part of what that leaves."""
    if len(contents) < _FEWEST_BINS:
        raise InputError(f"smoothing needs at least {_FEWEST_BINS} bins")
    with np.errstate(all="ignore"):
        first = _one_pass(contents)
        return first + _one_pass(contents - first)


def _one_pass(contents: Singles) -> Singles:
    z = _medians(contents, 3)
    z[0] = np.median([z[0], z[1], 3 * z[1] - 2 * z[2]])
    z[-1] = np.median([z[-1], z[-2], 3 * z[-2] - 2 * z[-3]])
    beside_ends = _medians(z, 3)[[1, -2]]
    z = _medians(z, 5)
    z[[1, -2]] = beside_ends
    z = _medians(z, 3)
    _round_plateaus(z)
    z[1:-1] = (z[:-2] + 2 * z[1:-1] + z[2:]) / 4
    return z


def _medians(z: Singles, width: int) -> Singles:
    """The points near the ends stay as they are."""
    result = singles(z)
    result[width // 2 : -(width // 2)] = np.median(sliding_window_view(z, width), axis=1)
    return result


def _round_plateaus(z: Singles) -> None:
    """Medians cut a peak or a valley down to three equal points. Put a parabola back."""
    for i in range(2, len(z) - 2):
        before, after = z[i - 2] - z[i], z[i + 2] - z[i]
        if z[i - 1] == z[i] == z[i + 1] and np.sign(before) * np.sign(after) > 0:
            t = -1 if abs(after) > abs(before) else 1
            z[i] = -z[i - 2 * t] / 2 + z[i - t] / 0.75 + z[i + 2 * t] / 6
            z[i + t] = (z[i + 2 * t] - z[i - 2 * t]) / 2 + z[i - t]
