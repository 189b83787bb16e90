"""Limits: the change of variable that lets a minimiser ignore them."""

import math
from enum import Enum, auto

from minuit_shell.engine.arithmetic import THOUSANDTH, Precision, clamp, single

# A start exactly on a limit would have no gradient, so it is placed this far round the sine.
_SINE_EDGE = single(math.pi / 2) - 8 * math.sqrt(Precision().resolution)


class Edge(Enum):
    """Why a value had to be moved before it could be converted."""

    OUTSIDE = auto()
    LOWER = auto()
    UPPER = auto()


class Bounds:
    """No limits: the internal value is the external one. Subclasses add limits."""

    def __init__(self, lower: float, upper: float) -> None:
        self.lower, self.upper = lower, upper
        self.limited = math.isfinite(lower) or math.isfinite(upper)
        self.periodic = math.isfinite(lower) and math.isfinite(upper)

    def external(self, internal: float) -> float:
        return internal

    def slope(self, internal: float) -> float:
        """The signed derivative of the external value by the internal one."""
        return 1.0

    def internal(self, value: float, scale: float, resolution: float) -> tuple[float, Edge | None]:
        """Convert a value; `scale` is the parameter's step or error."""
        return value, None

    def at_limit(self, internal: float, error: float) -> bool:
        return False

    def clip(self, value: float) -> float:
        return clamp(value, self.lower, self.upper)

    def external_error(self, internal: float, value: float, internal_error: float) -> float:
        """The mean external displacement for one internal error either way."""
        return internal_error


class _Limited(Bounds):
    def external_error(self, internal: float, value: float, internal_error: float) -> float:
        if not math.isfinite(internal_error):
            return self.upper - self.lower
        above = self.external(internal + internal_error) - value
        below = self.external(internal - internal_error) - value
        if self.periodic and internal_error > 1:  # the sine would turn back
            above = self.upper - self.lower
        return 0.5 * (abs(above) + abs(below))


class TwoSided(_Limited):
    """u = a + (b − a)(1 + sin x)/2."""

    def external(self, internal: float) -> float:
        value = self.lower + 0.5 * (math.sin(internal) + 1) * (self.upper - self.lower)
        return value if value < self.upper else self.upper  # rounding can overshoot

    def slope(self, internal: float) -> float:
        return (self.upper - self.lower) * 0.5 * math.cos(internal)

    def internal(self, value: float, scale: float, resolution: float) -> tuple[float, Edge | None]:
        sine = 2 * (value - self.lower) / (self.upper - self.lower) - 1
        if sine * sine < 1 - resolution:
            return math.asin(sine), None
        side = Edge.LOWER if sine < 0 else Edge.UPPER
        return math.copysign(_SINE_EDGE, sine), Edge.OUTSIDE if sine * sine > 1 else side

    def at_limit(self, internal: float, error: float) -> bool:
        return abs(math.cos(internal)) < THOUSANDTH


class OneSided(_Limited):
    """u = limit ± (√(x² + 1) − 1), as in Minuit2."""

    def __init__(self, lower: float, upper: float) -> None:
        super().__init__(lower, upper)
        self._limit, self._inward = (lower, 1.0) if math.isfinite(lower) else (upper, -1.0)

    def external(self, internal: float) -> float:
        # x²/(√(x² + 1) + 1) is the same quantity, without the cancellation near the limit.
        distance = internal * (internal / (math.hypot(internal, 1.0) + 1))
        return self._limit + self._inward * distance

    def slope(self, internal: float) -> float:
        return internal / math.hypot(internal, 1.0) * self._inward

    def internal(self, value: float, scale: float, resolution: float) -> tuple[float, Edge | None]:
        distance, edge = self._inward * (value - self._limit), None
        if distance <= 0:
            side = Edge.LOWER if self._inward > 0 else Edge.UPPER
            edge = Edge.OUTSIDE if distance < 0 else side
            distance = 16 * resolution * scale  # the sine's margin, with the step for a range
        # The sign picks the branch on which u rises with x.
        return self._inward * math.sqrt(distance) * math.sqrt(distance + 2), edge

    def at_limit(self, internal: float, error: float) -> bool:
        return abs(self.external(internal) - self._limit) <= THOUSANDTH * error


UNBOUNDED = Bounds(-math.inf, math.inf)


def make_bounds(lower: float, upper: float) -> Bounds:
    """The transformation for lower < upper, either of which may be infinite."""
    if math.isfinite(lower) and math.isfinite(upper):
        return TwoSided(lower, upper)
    return OneSided(lower, upper) if math.isfinite(lower) or math.isfinite(upper) else UNBOUNDED
