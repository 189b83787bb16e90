"""The ends that PAW gives a histogram's axes."""

import numpy as np

from minuit_shell.hbook import Histogram
from minuit_shell.paw.pictures.style import Style
from minuit_shell.paw.pictures.windows import Array, Scale, scale


def normalising_factor(histogram: Histogram) -> float:
    total = histogram.total if histogram.normalisation else 0
    return histogram.normalisation / total if histogram.normalisation and total else 1.0


def edge_scale(edges: Array, is_log: bool) -> Scale:
    """A logarithmic axis cannot begin at 0, so it begins inside the first bin that is above it."""
    low, high = float(edges[0]), float(edges[-1])
    if is_log and low <= 0 < high:
        low = float(edges[edges > 0][0]) / 2
    return scale(low, high, is_log)


def height_scale(
    histogram: Histogram,
    contents: Array,
    tops: Array,
    style: Style,
    is_log: bool,
    room: bool = True,
) -> Scale:
    """`tops` is all that must fit in. With `room`, it reaches the share HMAX of the height."""
    contents, tops = contents[np.isfinite(contents)], tops[np.isfinite(tops)]
    top, share = float(tops.max()) if tops.size else 0.0, style["HMAX"] if room else 1
    if is_log:
        positive = contents[contents > 0]
        low, high = (float(positive.min()) / 2, top * (1 + room)) if positive.size else (0.5, 2)
    else:
        low = float(contents.min(initial=0)) / share
        high = top / share if top > 0 else top * share
    if histogram.minimum is not None and (histogram.minimum > 0 or not is_log):
        low = histogram.minimum
    if histogram.maximum is not None:
        high = histogram.maximum
    return scale(low, high if high > low else low + (abs(low) or 1), is_log)
