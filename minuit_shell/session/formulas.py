"""Formulas in the parameters, evaluated with their derivatives carried along."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from minuit_shell import capacity
from minuit_shell.engine.constraints import Constraint
from minuit_shell.errors import FormulaError, InputError
from minuit_shell.language.formulas import WORD, Grammar, Role, Term, fold, literal, parse
from minuit_shell.language.text import plain
from minuit_shell.models.functions import function_for
from minuit_shell.session.views import numbers_named, resolve

_FORMULA = Grammar(
    infix={"+": 1, "-": 1, "*": 2, "/": 2, "**": 3},
    prefix={"+": 2, "-": 2},
    synonyms={"^": "**", "==": "="},
    from_right=("**",),
    has_text=True,
    operand="a number or a parameter",
    deepest=capacity.FORMULA_DEPTH,
)
_EQUATION = dataclasses.replace(_FORMULA, implied="*")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_Real = Callable[[float], float]


class Tangent(NamedTuple):
    """A value, and its derivatives by parameter number."""

    value: float
    slopes: dict[int, float]


def evaluate(text: str, names: Mapping[int, str], value_of: Callable[[int], float]) -> Tangent:
    return _Differentiator(names, value_of, linear=False).run(parse(text, _FORMULA))


def read_constraint(text: str, names: Mapping[int, str]) -> Constraint:
    """A linear equation. At the origin its derivatives are its coefficients."""
    terms = parse(text, _EQUATION, equation=True)
    difference = _Differentiator(names, lambda _: 0.0, linear=True).run(terms)
    return make_constraint(difference.slopes, -difference.value)


def make_constraint(factors: Mapping[int, float], total: float) -> Constraint:
    if not all(map(math.isfinite, (total, *factors.values()))):
        raise InputError("the numbers in a constraint must be finite")
    terms = tuple(sorted((number, float(factor)) for number, factor in factors.items() if factor))
    if not terms:
        raise InputError("this constraint involves no parameter")
    return Constraint(terms, float(total))


def spelled(number: int, names: Mapping[int, str]) -> str:
    """A parameter as a formula names it: bare, in quotes, or if that is unsafe as $number."""
    name = names[number].strip()
    looks_like_comment = re.search(r"\s[#!]", name)
    if (
        not name
        or looks_like_comment
        or plain(name) != name
        or numbers_named(name, names) != [number]
    ):
        return f"${number}"
    return name if re.fullmatch(WORD, name) else "'{}'".format(name.replace("'", "''"))


class _Differentiator:
    """Forward differentiation, term by term."""

    def __init__(
        self, names: Mapping[int, str], value_of: Callable[[int], float], linear: bool
    ) -> None:
        self._names, self._value_of, self._linear = names, value_of, linear

    def run(self, terms: list[Term]) -> Tangent:
        for call in (term for term in terms if term.role is Role.CALL):
            function_for(call)
        value, slopes = fold(terms, self._meaning)
        return Tangent(value + 0.0, slopes)  # adding 0 turns −0 into 0

    def _meaning(self, term: Term, operands: list[Tangent]) -> Tangent:
        if not operands:
            return self._operand(term)
        if term.role is Role.CALL:
            return self._called(term, operands)
        left, right = operands if term.arity == 2 else (Tangent(0.0, {}), operands[0])
        if term.text == "**":
            return self._power(term, left, right)
        if term.text in "+-":
            sign = -1.0 if term.text == "-" else 1.0
            for number, slope in right.slopes.items():  # in place, since a sum may be long
                left.slopes[number] = left.slopes.get(number, 0.0) + sign * slope
            return Tangent(left.value + sign * right.value, left.slopes)
        if term.text == "/":
            right = self._applied(term, right, lambda x: 1 / x, lambda x: -1 / x / x)
        self._check_linear(term, bool(left.slopes and right.slopes))
        return _combined(left.value * right.value, (right.value, left), (left.value, right))

    def _operand(self, term: Term) -> Tangent:
        if term.role is Role.NUMBER:
            return Tangent(literal(term), {})
        key: str | int = term.text if term.role is Role.TEXT else term.written
        if re.fullmatch(r"\$[0-9]{1,9}", term.written):
            key = int(term.written[1:])
        elif term.written.lower() in _CONSTANTS and not numbers_named(term.written, self._names):
            return Tangent(_CONSTANTS[term.written.lower()], {})
        try:
            number = resolve(key, self._names)
        except InputError as error:
            cause = error.cause.replace("use a number", "write $ and the number")
            raise FormulaError(cause, term.column) from None
        return Tangent(self._value_of(number), {number: 1.0})

    def _power(self, sign: Term, base: Tangent, exponent: Tangent) -> Tangent:
        b, p = base.value, exponent.value
        by_base = self._applied(
            sign, base, lambda x: math.pow(x, p), lambda x: p and p * math.pow(x, p - 1)
        )
        by_exponent = self._applied(
            sign, exponent, lambda x: math.pow(b, x), lambda x: math.pow(b, x) * math.log(b)
        )
        return _combined(by_base.value, (1.0, by_base), (1.0, by_exponent))

    @np.errstate(all="ignore")
    def _called(self, call: Term, operands: list[Tangent]) -> Tangent:
        self._check_linear(call, any(operand.slopes for operand in operands))
        function, arguments = function_for(call), [np.float64(each.value) for each in operands]
        value = function.value(*arguments)
        if not np.isfinite(value):
            shown = ", ".join(f"{argument:g}" for argument in arguments)
            raise FormulaError(f"{call.written} has no finite result for {shown}", call.column)
        slopes = map(float, function.slopes(value, *arguments))
        return _combined(float(value), *zip(slopes, operands, strict=True))

    def _applied(self, term: Term, inner: Tangent, function: _Real, slope: _Real) -> Tangent:
        """The chain rule. Where there is no derivative it is NaN, which matters only if used."""
        self._check_linear(term, bool(inner.slopes))
        try:
            value = function(inner.value)
        except (ArithmeticError, ValueError):
            cause = f"{term.written} has no finite result for {inner.value:g}"
            raise FormulaError(cause, term.column) from None
        try:
            return _combined(value, (slope(inner.value), inner))
        except (ArithmeticError, ValueError):
            return _combined(value, (math.nan, inner))

    def _check_linear(self, term: Term, curved: bool) -> None:
        if self._linear and curved:
            raise FormulaError("a constraint must be linear in the parameters", term.column)


def _combined(value: float, *parts: tuple[float, Tangent]) -> Tangent:
    """A value, with the weighted sum of the parts' derivatives."""
    slopes: dict[int, float] = {}
    for weight, part in parts:
        for number, slope in part.slopes.items():
            slopes[number] = slopes.get(number, 0.0) + weight * slope
    return Tangent(value, slopes)
