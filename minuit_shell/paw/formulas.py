"""Formulas in Fortran's notation and with its types: those of ntuples, and functions of x.

A value is an array of bool, int64, float32, float64 or text.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.hbook.axis import singles
from minuit_shell.language.formulas import WORD, Grammar, Role, Term, evaluate, literal
from minuit_shell.paw.elementwise import BIT_OPERATIONS, COMPARISONS, OPERATIONS, Operation
from minuit_shell.paw.vectors import Vectors

Array = NDArray[Any]

SOURCE_SUFFIX = r"\.(?:f|for|ftn|fortran|f77|c?sl|py)\b"

_SIGNS = {"<": "LT", "<=": "LE", ">": "GT", ">=": "GE", "=": "EQ", "==": "EQ", "<>": "NE"}
_SIGNS |= {"!=": "NE", "#": "NE", "&&": "AND", "||": "OR", "!": ".NOT.", "^": "**"}
_DOTTED = (*COMPARISONS, "AND", "OR", "TRUE", "FALSE")
GRAMMAR = Grammar(
    infix={"OR": 1, "AND": 2, "+": 5, "-": 5, "*": 6, "/": 6, "**": 7}
    | dict.fromkeys(COMPARISONS, 4),
    prefix={".NOT.": 3, "+": 6, "-": 6},
    synonyms=_SIGNS | {f".{word}.": word for word in _DOTTED},
    from_right=("**",),
    chaining=COMPARISONS,
    has_text=True,
    has_ranges=True,
    name=rf"{WORD}(?:{SOURCE_SUFFIX})?|[?$]\w*|\.TRUE\.|\.FALSE\.",
)
CONSTANTS = {"PI": singles(np.pi), "TRUE": np.asarray(True), "FALSE": np.asarray(False)}

_LARGEST_WHOLE = 2**62
_SPECIFIC_NAMES = {"FLOAT": "REAL", "SNGL": "REAL", "IFIX": "INT", "IABS": "ABS", "ISIGN": "SIGN"}
_SPECIFIC_NAMES |= {"AMOD": "MOD", "AMIN1": "MIN", "AMAX1": "MAX", "MIN0": "MIN", "MAX0": "MAX"}
_SPECIFIC_NAMES |= {f"D{name}": name for name in ("ABS", "SQRT", "EXP", "LOG", "SIN", "COS")}
_KEEPING_TYPE = ("+", "-", "*", "/", "ABS", "MOD", "MIN", "MAX", "SIGN")


def constant(term: Term) -> Array:
    if term.role is Role.TEXT:
        return np.asarray(term.text.rstrip())
    number = literal(term)
    if term.text.isdigit() and number < _LARGEST_WHOLE:
        return np.asarray(int(term.text.lstrip("0") or 0))
    is_double = "D" in term.text or not np.isfinite(singles(number))
    return np.asarray(number) if is_double else singles(number)


def operation_named(name: str, arity: int) -> Operation | None:
    """It takes values, and gives one of the type that Fortran would. Faults are not finite."""
    name = _SPECIFIC_NAMES.get(name, name)
    if name in ("MIN", "MAX") and arity > 2 and (pair := operation_named(name, 2)):
        return lambda *operands: functools.reduce(pair, operands)
    if special := _TYPED.get((name, arity)):
        return functools.partial(_of_numbers, special)
    if len(signs := name.split()) == arity - 1 and set(signs) <= set(COMPARISONS):
        return lambda *operands: np.all(
            np.broadcast_arrays(*map(_compared, signs, operands, operands[1:])), axis=0
        )
    if (name, arity) not in OPERATIONS:
        return None
    rule = _in_common_type if name in _KEEPING_TYPE else as_real
    return functools.partial(_of_numbers, functools.partial(rule, OPERATIONS[name, arity]))


def as_real(operation: Operation, *operands: Array) -> Array:
    """Worked out in double precision, and rounded to single unless an operand is double."""
    check_numbers(*operands)
    result = np.asarray(operation(*(operand.astype(float) for operand in operands)))
    return result if any(operand.dtype == np.float64 for operand in operands) else singles(result)


def is_text(values: Array) -> bool:
    return values.dtype.kind == "U"


def is_whole(values: Array) -> bool:
    return values.dtype.kind in "biu"


def check_numbers(*operands: Array) -> None:
    if any(map(is_text, operands)):
        raise InputError("a text can only be equal or unequal to another, as in name='ABC'")


def _of_numbers(operation: Operation, *operands: Array) -> Array:
    check_numbers(*operands)
    return np.asarray(operation(*operands))


def _in_common_type(operation: Operation, *operands: Array) -> Array:
    reals = [operand.dtype for operand in operands if not is_whole(operand)]
    common = np.result_type(*reals) if reals else np.dtype(np.int64)
    return np.asarray(operation(*(operand.astype(common, copy=False) for operand in operands)))


def _compared(name: str, left: Array, right: Array) -> Array:
    if name in ("EQ", "NE") and is_text(left) and is_text(right):
        return np.asarray(OPERATIONS[name, 2](_capitals(left), _capitals(right)))
    check_numbers(left, right)
    return _in_common_type(OPERATIONS[name, 2], left, right)


def _capitals(texts: Array) -> Array:
    """By the letters' codes, which is many times faster than numpy's own way."""
    codes = np.ascontiguousarray(texts).view(np.uint32)
    is_small = (codes >= ord("a")) & (codes <= ord("z"))
    return np.asarray(codes - is_small * np.uint32(ord("a") - ord("A"))).view(texts.dtype)


def _quotient(above: Array, below: Array) -> Array:
    if not is_whole(above):
        return np.asarray(above / below)
    return np.asarray((above - np.fmod(above, below)) // below)  # towards zero


def _power(base: Array, exponent: Array) -> Array:
    if not is_whole(base) and is_whole(exponent) and np.all(exponent == 2):
        return np.square(base)  # the same digits, much sooner
    if not (is_whole(base) and is_whole(exponent)):
        return as_real(np.power, base, exponent)
    power = np.power(base.astype(float), exponent)
    # Fortran's would overflow. Whoever writes 10**20 means the number.
    return power.astype(np.int64) if np.all(np.abs(power) < 2**53) else singles(power)


def _both(left: Array, right: Array) -> Array:
    """A number joined by .AND. is a weight."""
    if left.dtype == right.dtype == bool:
        return np.asarray(left & right)
    return np.where((left != 0) & (right != 0), _in_common_type(np.multiply, left, right), 0)


_TYPED: dict[tuple[str, int], Operation] = BIT_OPERATIONS | {
    ("/", 2): functools.partial(_in_common_type, _quotient),
    ("**", 2): _power,
    ("AND", 2): _both,
    ("OR", 2): np.logical_or,
    (".NOT.", 1): np.logical_not,
    ("INT", 1): lambda x: x.astype(np.int64),
    ("NINT", 1): lambda x: OPERATIONS["NINT", 1](x.astype(float)).astype(np.int64),
    ("AINT", 1): functools.partial(as_real, np.trunc),
    ("REAL", 1): singles,
    ("DBLE", 1): lambda x: x.astype(float),
}


class Formulas:
    """Functions of some named arrays, and of the elements of vectors. Here 1/2 is a half."""

    def __init__(self, vectors: Vectors, named: Mapping[str, Array]) -> None:
        self._vectors = vectors
        self._named = named

    def evaluate(self, text: str) -> Array:
        with np.errstate(all="ignore"):
            values = evaluate(text, GRAMMAR, self._meaning)
        check_numbers(values)
        return values

    def _meaning(self, term: Term, operands: list[Array]) -> Array:
        if term.role is Role.OMITTED or term.text == ":":
            raise InputError("a function of x takes no range of elements")
        is_literal = term.role in (Role.NUMBER, Role.TEXT)
        value = constant(term) if is_literal else self._result(term, operands)
        return singles(value) if is_whole(value) else value

    def _result(self, term: Term, operands: list[Array]) -> Array:
        name, is_plain = term.text, term.role is Role.NAME
        if is_plain and name in self._named:
            return self._named[name]
        vector = None if term.role is Role.OPERATOR else self._vectors.get(name)
        if vector is not None and (operands or vector.size == 1):
            check_numbers(*operands)
            elements = np.vectorize(lambda *at: self._vectors.element(name, at), otypes=[float])
            return singles(elements(*operands) if operands else elements(1))
        if is_plain and name in CONSTANTS:
            return CONSTANTS[name]
        if operation := operation_named(name, term.arity):
            return np.asarray(operation(*operands))
        hint = did_you_mean(name, self._named)
        raise InputError(f"{name} is no variable, vector element or function{hint}")
