"""The points of a fit, with the errors that PAW gave them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook import Axis, Histogram
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.paw.vectors import Slice

Note = Callable[[str], None]


class Sample(NamedTuple):
    x: Singles  # of shape (n,), or (n, k) for k coordinates
    y: Singles
    errors: Singles  # 0 for a point that the chi-square leaves out
    unit_weights: bool
    spare_step: float  # for a parameter whose own step would be too small

    @property
    def points(self) -> int:
        return int(np.count_nonzero(self.errors))

    @property
    def abscissa(self) -> Singles:
        return self.x if self.x.ndim == 1 else self.x[:, 0]


def histogram_sample(
    histogram: Histogram, bins: tuple[slice, ...], unit_weights: bool, note: Note
) -> Sample:
    y = histogram.contents[bins].ravel(order="F")
    if not (unit_weights or histogram.has_errors) and y.min() < 0:
        note(
            "a bin is negative and no errors are stored, so PAW gives every bin an error of 1; "
            "the chi-square and the parameters' errors mean little without PUT/ERRORS"
        )
        unit_weights = True
    if unit_weights:
        errors = singles(y != 0)
    else:
        errors = (
            histogram.errors[bins].ravel(order="F") if histogram.has_errors else np.sqrt(abs(y))
        )
    if histogram.has_errors and ((errors == 0) & (y != 0)).any():
        note("a filled bin has a stored error of 0, and PAW takes its content as the error")
        errors = np.where(errors == 0, np.abs(y), errors)
    x, *others = map(centres, histogram.axes, bins)
    if others:
        grid = np.meshgrid(x, *others, indexing="ij")
        x = np.column_stack([coordinate.ravel(order="F") for coordinate in grid])
    return _checked(Sample(x, y, errors, unit_weights, float(histogram.axes[0].width)))


def centres(axis: Axis, bins: slice) -> Singles:
    """Counted from the first bin of the range, which decides their last digit."""
    if axis.is_unequal:
        return axis.centres[bins]
    middles = np.arange(bins.stop - bins.start, dtype=np.float32) + np.float32(0.5)
    width = axis.width
    return (np.float32(bins.start) * width + np.float32(axis.low)) + middles * width


def vector_sample(x: Slice, y: Slice, ey: Slice | None, note: Note) -> Sample:
    """Without `ey`, every point has an error of 1."""
    table = np.atleast_1d(singles(x.view).squeeze())
    table = table.reshape(len(table), -1, order="F") if table.ndim > 1 else table
    count = min(len(table), y.size)
    if len(table) != y.size:
        note(f"{x.name} has {len(table)} points and {y.name} {y.size}; the first {count} are used")
    if ey is not None and ey.size < count:
        raise InputError(f"{ey.name} has {ey.size} errors for {count} points")
    errors = np.ones(count, np.float32) if ey is None else np.maximum(ey.reals[:count], 0)
    return _checked(Sample(table[:count], y.reals[:count], errors, ey is None, 1.0))


def _checked(sample: Sample) -> Sample:
    if not np.isfinite(np.concatenate([sample.x.ravel(), sample.y, sample.errors])).all():
        raise InputError("the data hold a number that is not finite")
    return sample
