"""The operators and functions that SIGMA and ntuple selections apply element by element."""

from collections.abc import Callable
from typing import Any

import numpy as np

from minuit_shell.fortran.cernlib.special import FUNCTIONS

Operation = Callable[..., Any]


def _on_bits(function: Operation) -> Operation:
    return lambda *operands: function(*(np.asarray(x).astype(np.int64) for x in operands))


def _shifted(word: Any, places: Any) -> Any:
    """Within 32 bits, to the left if `places` is positive."""
    bits = word & 0xFFFFFFFF
    return np.where(places < 0, bits >> -places, bits << places).astype(np.int32)


def _field(word: Any, first: Any, length: Any) -> Any:
    return word >> first & (1 << length) - 1


COMPARISONS = ("LT", "LE", "GT", "GE", "EQ", "NE")

# By name and number of operands.
OPERATIONS: dict[tuple[str, int], Operation] = {
    ("+", 1): np.positive,
    ("-", 1): np.negative,
    ("NOT", 1): np.logical_not,
    ("+", 2): np.add,
    ("-", 2): np.subtract,
    ("*", 2): np.multiply,
    ("/", 2): np.divide,
    ("**", 2): np.power,
    ("LT", 2): np.less,
    ("LE", 2): np.less_equal,
    ("GT", 2): np.greater,
    ("GE", 2): np.greater_equal,
    ("EQ", 2): np.equal,
    ("NE", 2): np.not_equal,
    ("AND", 2): np.logical_and,
    ("OR", 2): np.logical_or,
    ("ABS", 1): np.abs,
    ("SQRT", 1): np.sqrt,
    ("EXP", 1): np.exp,
    ("LOG", 1): np.log,
    ("ALOG", 1): np.log,
    ("LOG10", 1): np.log10,
    ("ALOG10", 1): np.log10,
    ("SIN", 1): np.sin,
    ("COS", 1): np.cos,
    ("TAN", 1): np.tan,
    ("ASIN", 1): np.arcsin,
    ("ACOS", 1): np.arccos,
    ("ATAN", 1): np.arctan,
    ("SINH", 1): np.sinh,
    ("COSH", 1): np.cosh,
    ("TANH", 1): np.tanh,
    ("INT", 1): np.trunc,
    ("NINT", 1): lambda x: np.trunc(x + np.copysign(0.5, x)),
    ("REAL", 1): np.positive,
    **{(name, 1): FUNCTIONS[name] for name in ("ERF", "ERFC", "GAMMA", "FREQ")},
    ("ATAN2", 2): np.arctan2,
    ("MOD", 2): np.fmod,
    ("SIGN", 2): lambda size, sign: np.where(sign < 0, -np.abs(size), np.abs(size)),
    ("MIN", 2): np.minimum,
    ("MAX", 2): np.maximum,
}

# Of whole numbers. Fortran counts bits from 0, and CERNLIB's JBIT and JBYT from 1.
BIT_OPERATIONS: dict[tuple[str, int], Operation] = {
    ("NOT", 1): _on_bits(np.invert),
    ("IAND", 2): _on_bits(np.bitwise_and),
    ("IOR", 2): _on_bits(np.bitwise_or),
    ("IEOR", 2): _on_bits(np.bitwise_xor),
    ("ISHFT", 2): _on_bits(_shifted),
    ("IBITS", 3): _on_bits(_field),
    ("IBSET", 2): _on_bits(lambda word, bit: word | _shifted(1, bit)),
    ("IBCLR", 2): _on_bits(lambda word, bit: word & ~_shifted(1, bit)),
    ("BTEST", 2): _on_bits(lambda word, bit: _field(word, bit, 1) == 1),
    ("JBIT", 2): _on_bits(lambda word, bit: _field(word, bit - 1, 1)),
    ("JBYT", 3): _on_bits(lambda word, bit, length: _field(word, bit - 1, length)),
}
OPERATIONS = BIT_OPERATIONS | OPERATIONS  # where NOT is the logical one
