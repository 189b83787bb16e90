"""Places on the page, in centimetres, and the coordinates that are laid over them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell.errors import InputError

Array = NDArray[np.float64]

_FAR = 1e3  # in lengths of an axis: where infinity and the logarithm of 0 are drawn
_DECADES_FROM_ZERO = 3


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def corners(self) -> Array:
        left, right, bottom, top = self
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)], float)


class Scale(NamedTuple):
    """The ends of an axis. On a logarithmic one they are log10, as $GRAFINFO gives them."""

    low: float
    high: float
    is_log: bool = False

    def fraction(self, values: ArrayLike) -> Array:
        """How far along the axis these values lie."""
        at = np.asarray(values, float)
        if self.is_log:
            at = np.log10(np.maximum(at, 0))
        return np.asarray(np.clip((at - self.low) / (self.high - self.low), -_FAR, _FAR))

    def value(self, fractions: ArrayLike) -> Array:
        at = self.low + np.asarray(fractions, float) * (self.high - self.low)
        return np.asarray(10**at if self.is_log else at)

    def meant(self, values: ArrayLike) -> Array:
        """Macros place things on a logarithmic axis by their values, or by the log10 of those.

        They are taken as log10 if only so they all lie on the axis.
        """
        at = np.asarray(values, float)
        if self.is_log and not _all_near(self.fraction(at)) and _all_near(self.fraction(10**at)):
            return np.asarray(10**at)
        return at


def _all_near(fractions: Array) -> bool:
    return bool(np.all(np.abs(fractions - 0.5) < 0.6))


def scale(low: float, high: float, is_log: bool = False) -> Scale:
    """An axis between two values. Ends that make none are moved until they do."""
    if not math.isfinite(high - low):
        raise InputError(f"an axis cannot run from {low:g} to {high:g}")
    if is_log:
        high = math.log10(high) if high > 0 else 0.0
        low = math.log10(low) if low > 0 else high - _DECADES_FROM_ZERO
    if abs(high - low) <= 1e-12 * abs(low):
        high = low + (abs(low) or 1.0)
    return Scale(low, high, is_log)


def scale_around(values: ArrayLike, is_log: bool = False) -> Scale:
    """An axis that holds the values, with 5% of their span to spare on each side."""
    at = np.asarray(values, float)
    at = at[np.isfinite(at) & ((at > 0) | (not is_log))]
    if not at.size:
        return Scale(0, 1, is_log)
    low, high = (math.log10(end) if is_log else float(end) for end in (at.min(), at.max()))
    spare = 0.05 * (high - low) or 0.1 * abs(low) or 1.0
    return Scale(low - spare, high + spare, is_log)


class Window(NamedTuple):
    """What PAW calls a normalisation transformation."""

    box: Box
    x: Scale
    y: Scale

    def place(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Points on the page, with x and y along the last axis."""
        across = self.box.left + self.x.fraction(x) * self.box.width
        up = self.box.bottom + self.y.fraction(y) * self.box.height
        return np.stack(np.broadcast_arrays(across, up), axis=-1)

    def locate(self, x: ArrayLike, y: ArrayLike) -> Array:
        """As `place`, for what a macro adds to a plot by hand."""
        return self.place(self.x.meant(x), self.y.meant(y))

    def length(self, along_x: float) -> float:
        return abs(along_x * self.box.width / (self.x.high - self.x.low))


class View(NamedTuple):
    """A box in space, seen from theta degrees above its floor and turned by phi."""

    x: Scale
    y: Scale
    z: Scale
    theta: float
    phi: float

    @property
    def directions(self) -> Array:
        """As rows: to the right, upwards, and towards the eye."""
        theta, phi = np.radians([self.theta, self.phi])
        right = np.array([np.cos(phi), -np.sin(phi), 0])
        eye = np.array([-np.sin(phi) * np.cos(theta), -np.cos(phi) * np.cos(theta), np.sin(theta)])
        return np.array([right, np.cross(eye, right), eye])

    def fractions(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        parts = self.x.fraction(x), self.y.fraction(y), self.z.fraction(z)
        return np.stack(np.broadcast_arrays(*parts), axis=-1)

    def project(self, box: Box, points: ArrayLike) -> Array:
        """Points of the unit cube on the page, where the cube just fills the box."""
        flat = self.directions[:2]
        seen = (np.asarray(points, float) - 0.5) @ flat.T / np.abs(flat).sum(axis=1) + 0.5
        return np.asarray(seen * (box.width, box.height) + (box.left, box.bottom))


def rectangles(left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike) -> Array:
    """The x and the y of each rectangle's four corners."""
    x1, x2, y1, y2 = np.broadcast_arrays(left, right, bottom, top)
    return np.array([np.stack([x1, x2, x2, x1], -1), np.stack([y1, y1, y2, y2], -1)], float)
