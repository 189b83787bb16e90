"""Formulas in the parameters: parsed here, never passed to eval.

A formula is read and evaluated in one pass, with its derivatives carried along.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from minuit_shell.engine.constraints import Constraint
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.session.views import numbers_named, resolve

DEEPEST_NESTING = 100

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[EeDd][-+]?[0-9]+)?)|(?P<word>{_WORD})"""
    r"""|(?P<quoted>'(?:[^']|'')*'|"[^"]*")|(?P<index>\$[0-9]{1,9})|(?P<sign>\*\*|==|\S)"""
)
_CONSTANTS = {"pi": math.pi, "e": math.e}
_Real = Callable[[float], float]
_FUNCTIONS: dict[str, tuple[_Real, _Real]] = {  # each with its derivative
    "sqrt": (math.sqrt, lambda x: 0.5 / math.sqrt(x)),
    "exp": (math.exp, math.exp),
    "log": (math.log, lambda x: 1 / x),
    "ln": (math.log, lambda x: 1 / x),
    "log10": (math.log10, lambda x: 1 / (x * math.log(10))),
    "sin": (math.sin, math.cos),
    "cos": (math.cos, lambda x: -math.sin(x)),
    "tan": (math.tan, lambda x: math.cos(x) ** -2),
    "asin": (math.asin, lambda x: 1 / math.sqrt(1 - x * x)),
    "acos": (math.acos, lambda x: -1 / math.sqrt(1 - x * x)),
    "atan": (math.atan, lambda x: 1 / (1 + x * x)),
    "sinh": (math.sinh, math.cosh),
    "cosh": (math.cosh, math.sinh),
    "tanh": (math.tanh, lambda x: 1 - math.tanh(x) ** 2),
    "abs": (abs, lambda x: x / abs(x)),
}


class FormulaError(InputError):
    """A fault at a known column of the formula."""

    def __init__(self, cause: str, column: int) -> None:
        super().__init__(cause)
        self.column = column


class Tangent(NamedTuple):
    """A value, and its derivatives by parameter number."""

    value: float
    slopes: dict[int, float]


def read_constraint(text: str, names: Mapping[int, str]) -> Constraint:
    """A linear equation. At the origin its derivatives are its coefficients."""
    reader = _Reader(text, names, lambda _: 0.0, linear=True)
    left = reader.sum()
    if not reader.take("=", "=="):
        raise reader.unexpected("an operator or =")
    right = reader.sum()
    reader.finish()
    difference = _combined(left.value - right.value, (1.0, left), (-1.0, right))
    return make_constraint(difference.slopes, -difference.value)


def make_constraint(factors: Mapping[int, float], total: float) -> Constraint:
    if not all(map(math.isfinite, (total, *factors.values()))):
        raise InputError("the numbers in a constraint must be finite")
    terms = tuple(sorted((number, float(factor)) for number, factor in factors.items() if factor))
    if not terms:
        raise InputError("this constraint involves no parameter")
    return Constraint(terms, float(total))


def evaluate(text: str, names: Mapping[int, str], value_of: Callable[[int], float]) -> Tangent:
    reader = _Reader(text, names, value_of, linear=False)
    result = reader.sum()
    reader.finish()
    return result


def spelled(number: int, names: Mapping[int, str]) -> str:
    """A parameter as a formula names it: bare, in quotes, or if that is unsafe as $number."""
    name = names[number].strip()
    looks_like_comment = re.search(r"\s[#!]", name)
    if not name or looks_like_comment or numbers_named(name, names) != [number]:
        return f"${number}"
    return name if re.fullmatch(_WORD, name) else "'{}'".format(name.replace("'", "''"))


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


class _Reader:
    """Recursive descent, from sums down to operands."""

    def __init__(
        self, text: str, names: Mapping[int, str], value_of: Callable[[int], float], linear: bool
    ) -> None:
        self._tokens = (_Token(m.lastgroup or "", m[0], m.start()) for m in _TOKEN.finditer(text))
        self._end = _Token("end", "", len(text))
        self._next = next(self._tokens, self._end)
        self._names, self._value_of, self._linear = names, value_of, linear
        self._depth = 0

    def take(self, *signs: str) -> _Token | None:
        return self._advance() if self._next.text in signs else None

    def finish(self) -> None:
        if self._next is not self._end:
            raise self.unexpected("an operator")

    def unexpected(self, wanted: str) -> FormulaError:
        found = "the end" if self._next is self._end else self._next.text[:40]
        return FormulaError(f"expected {wanted}, not {found}", self._next.column)

    def sum(self) -> Tangent:
        terms = [(1.0, self._product())]
        while sign := self.take("+", "-"):
            terms.append((-1.0 if sign.text == "-" else 1.0, self._product()))
        return _combined(sum(sign * term.value for sign, term in terms), *terms)

    def _advance(self) -> _Token:
        token, self._next = self._next, next(self._tokens, self._end)
        return token

    def _product(self) -> Tangent:
        left = self._signed()
        while True:
            # A coefficient may stand directly before its parameter, as in 2 x.
            implied = self._linear and not left.slopes and self._next.kind in ("word", "quoted")
            sign = self._next if implied else self.take("*", "/")
            if sign is None:
                return left
            right = self._signed()
            if sign.text == "/":
                right = self._applied(sign, right, lambda x: 1 / x, lambda x: -1 / x / x)
            self._check_linear(sign, bool(left.slopes and right.slopes))
            left = _combined(left.value * right.value, (right.value, left), (left.value, right))

    def _signed(self) -> Tangent:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise FormulaError(f"a formula nests at most {DEEPEST_NESTING} deep", self._next.column)
        if sign := self.take("+", "-"):
            factor, operand = -1.0 if sign.text == "-" else 1.0, self._signed()
            result = _combined(factor * operand.value, (factor, operand))
        else:
            result = self._power()
        self._depth -= 1
        return result

    def _power(self) -> Tangent:
        base = self._operand()
        sign = self.take("**", "^")
        if sign is None:
            return base
        exponent = self._signed()
        b, p = base.value, exponent.value
        by_base = self._applied(
            sign, base, lambda x: math.pow(x, p), lambda x: p and p * math.pow(x, p - 1)
        )
        by_exponent = self._applied(
            sign, exponent, lambda x: math.pow(b, x), lambda x: math.pow(b, x) * math.log(b)
        )
        return _combined(by_base.value, (1.0, by_base), (1.0, by_exponent))

    def _operand(self) -> Tangent:
        if self.take("("):
            return self._bracketed()
        if self._next.kind in ("sign", "end"):
            raise self.unexpected("a number or a parameter")
        token = self._advance()
        if token.kind == "number":
            return Tangent(float(token.text.lower().replace("d", "e")), {})
        if token.kind == "word":
            word = token.text.lower()
            if self.take("("):
                if word not in _FUNCTIONS:
                    cause = f"no function is named {word[:40]}{did_you_mean(word, _FUNCTIONS)}"
                    raise FormulaError(cause, token.column)
                return self._applied(token, self._bracketed(), *_FUNCTIONS[word])
            if word in _CONSTANTS and not numbers_named(token.text, self._names):
                return Tangent(_CONSTANTS[word], {})
        try:
            number = resolve(_key(token), self._names)
        except InputError as error:
            cause = error.cause.replace("use a number", "write $ and the number")
            raise FormulaError(cause, token.column) from None
        return Tangent(self._value_of(number), {number: 1.0})

    def _bracketed(self) -> Tangent:
        inner = self.sum()
        if not self.take(")"):
            raise self.unexpected("an operator or )")
        return inner

    def _applied(self, token: _Token, inner: Tangent, function: _Real, slope: _Real) -> Tangent:
        """The chain rule. Where there is no derivative it is NaN, which matters only if used."""
        self._check_linear(token, bool(inner.slopes))
        try:
            value = function(inner.value)
        except (ArithmeticError, ValueError):
            cause = f"{token.text} has no finite result for {inner.value:g}"
            raise FormulaError(cause, token.column) from None
        try:
            return _combined(value, (slope(inner.value), inner))
        except (ArithmeticError, ValueError):
            return _combined(value, (math.nan, inner))

    def _check_linear(self, token: _Token, curved: bool) -> None:
        if self._linear and curved:
            raise FormulaError("a constraint must be linear in the parameters", token.column)


def _key(token: _Token) -> str | int:
    if token.kind == "index":
        return int(token.text[1:])
    if token.kind == "quoted":
        return token.text[1:-1].replace(2 * token.text[0], token.text[0])
    return token.text


def _combined(value: float, *parts: tuple[float, Tangent]) -> Tangent:
    """A value, with the weighted sum of the parts' derivatives."""
    slopes: dict[int, float] = {}
    for weight, part in parts:
        for number, slope in part.slopes.items():
            slopes[number] = slopes.get(number, 0.0) + weight * slope
    return Tangent(value, slopes)
