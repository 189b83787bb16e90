"""A formula in columns and parameters as a tree, and its evaluation on all rows at once."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from minuit_shell import capacity
from minuit_shell.language.formulas import Grammar, Role, Term, fold, literal, parse
from minuit_shell.models.functions import FUNCTIONS, Function, Numbers, function_for

_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "<>": operator.ne,
}
GRAMMAR = Grammar(
    infix={"OR": 1, "AND": 2, **dict.fromkeys(_COMPARISONS, 3)}
    | {"+": 4, "-": 4, "*": 5, "/": 5, "**": 6},
    prefix={"NOT": 2, "+": 5, "-": 5},
    synonyms={"^": "**", "=": "==", "!=": "<>", "&&": "AND", "||": "OR"}
    | {".AND.": "AND", ".OR.": "OR", ".NOT.": "NOT", ".EQ.": "==", ".NE.": "<>"}
    | {".LT.": "<", ".LE.": "<=", ".GT.": ">", ".GE.": ">="},
    from_right=("**",),
    chaining=tuple(_COMPARISONS),
    has_text=True,
    operand="a number or a name",
    deepest=capacity.FORMULA_DEPTH,
)

Columns = Mapping[str, Numbers]
Slopes = dict[int, Numbers]  # by the place of a parameter


def _test(holds: Callable[..., Any]) -> Function:
    return Function(lambda *sides: 1.0 * holds(*sides), lambda _, *sides: [0.0] * len(sides))


def _power_slopes(y: Numbers, base: Numbers, exponent: Numbers) -> tuple[Numbers, Numbers]:
    return exponent * base ** (exponent - 1), y * np.log(base)


_OPERATIONS = {
    **FUNCTIONS,
    "+": Function(operator.add, lambda y, a, b: (1.0, 1.0)),
    "-": Function(operator.sub, lambda y, a, b: (1.0, -1.0)),
    "*": Function(operator.mul, lambda y, a, b: (b, a)),
    "/": Function(operator.truediv, lambda y, a, b: (1 / b, -y / b)),
    "**": Function(np.power, _power_slopes),
    "square": Function(np.square, lambda y, a: (2 * a,)),
    "negative": Function(operator.neg, lambda y, a: (-1.0,)),
    "AND": _test(np.logical_and),
    "OR": _test(np.logical_or),
    "NOT": _test(np.logical_not),
    **{sign: _test(holds) for sign, holds in _COMPARISONS.items()},
}


class Node:
    """A number, a column, a parameter, or an operation on other nodes."""

    def __init__(
        self,
        operation: str = "",
        *operands: Node,
        number: float = math.nan,
        column: str | None = None,
        parameter: int | None = None,
        position: int = 0,
    ) -> None:
        self.operation, self.operands = operation, operands
        self.number, self.column, self.parameter = number, column, parameter
        self.position = position  # of an operator in the formula's text; 0 if it was not written
        self.columns: frozenset[str] = frozenset(() if column is None else [column]).union(
            *(operand.columns for operand in operands)
        )
        self.parameters: frozenset[int] = frozenset(() if parameter is None else [parameter]).union(
            *(operand.parameters for operand in operands)
        )

    @property
    def function(self) -> Function:
        return _OPERATIONS[self.operation]

    def walk(self) -> Iterator[Node]:
        """Each node once, after its operands. A long sum is too deep for recursion."""
        seen: set[Node] = set()
        stack = [(self, False)]
        while stack:
            node, is_due = stack.pop()
            if is_due:
                yield node
            elif node not in seen:
                seen.add(node)
                stack += [(node, True), *((operand, False) for operand in node.operands[::-1])]

    @functools.cached_property
    def program(self) -> Program:
        return Program(self)

    def evaluate(self, columns: Columns, values: Numbers = ()) -> Numbers:
        """For a single use; `program` keeps what the columns alone determine."""
        return self.program.value(self.program.prepare(columns), values)


def read_formula(text: str, leaf_for: Callable[[Term], Node]) -> Node:
    """`leaf_for` says what each name stands for."""

    def meaning(term: Term, operands: list[Node]) -> Node:
        if term.role is Role.NUMBER:
            return Node(number=literal(term))
        if term.role is Role.CALL:
            function_for(term)
            word = term.written.lower()
            return _polynomial(*operands) if word == "poly" else Node(word, *operands)
        return _operation(term, operands) if operands else leaf_for(term)

    return fold(parse(text, GRAMMAR), meaning)


def names_in(text: str) -> Iterator[Term]:
    return (term for term in parse(text, GRAMMAR) if term.role in (Role.NAME, Role.TEXT))


def _operation(term: Term, operands: list[Node]) -> Node:
    if len(operands) == 1 and term.text != "NOT":
        return Node("negative", *operands) if term.text == "-" else operands[0]
    if len(operands) > 2:  # a < x < b
        tests = map(Node, term.text.split(), operands, operands[1:])
        return functools.reduce(lambda left, right: Node("AND", left, right), tests)
    if term.text == "**" and operands[1].number == 2:
        return Node("square", operands[0])
    return Node(term.text, *operands, position=term.column)


def _polynomial(x: Node, total: Node, *coefficients: Node) -> Node:
    """As a sum, in which each coefficient is seen to be linear."""
    power = x
    for coefficient in coefficients:
        total, power = Node("+", total, Node("*", coefficient, power)), Node("*", power, x)
    return total


class Program:
    """A tree as steps that fill a list of slots. Callers silence numpy's warnings."""

    def __init__(self, root: Node) -> None:
        self._nodes = nodes = list(root.walk())
        slot_of = {node: slot for slot, node in enumerate(nodes)}
        steps = [
            (slot, node.function, [slot_of[operand] for operand in node.operands])
            for slot, node in enumerate(nodes)
            if node.operands
        ]
        self._fixed_steps = [step for step in steps if not nodes[step[0]].parameters]
        self._steps = [step for step in steps if nodes[step[0]].parameters]
        self._calls = [(slot, f.value, _getter(operands)) for slot, f, operands in self._steps]
        self._inputs = [(s, n.parameter) for s, n in enumerate(nodes) if n.parameter is not None]

    def prepare(self, columns: Columns) -> list[Numbers]:
        """The slots, filled as far as that needs no parameter."""
        slots = [
            np.float64(n.number) if n.column is None else columns[n.column] for n in self._nodes
        ]
        for slot, function, operands in self._fixed_steps:
            slots[slot] = function.value(*[slots[operand] for operand in operands])
        return slots

    def value(self, prepared: list[Numbers], values: Numbers) -> Numbers:
        """`values` has for each parameter a numpy float, or a column of them for several points."""
        return self._filled(prepared, values)[-1]

    def tangent(self, prepared: list[Numbers], values: Numbers) -> tuple[Numbers, Slopes]:
        """The value and its derivatives, by the chain rule from the root down."""
        slots = self._filled(prepared, values)
        weights: Slopes = {len(slots) - 1: 1.0}
        for slot, function, operands in reversed(self._steps):
            slopes = function.slopes(slots[slot], *[slots[operand] for operand in operands])
            weight = weights.pop(slot)
            for operand, slope in zip(operands, slopes, strict=True):
                if self._nodes[operand].parameters:
                    _add_to(weights, operand, weight * slope)
        by_parameter: Slopes = {}
        for slot, parameter in self._inputs:
            # 0·∞ comes where a factor has died out, or at the tip of a root: nothing changes there.
            weight = weights[slot]
            is_sound = math.isfinite(np.add.reduce(weight, axis=None))
            _add_to(by_parameter, parameter, weight if is_sound else _without_nan(weight))
        return slots[-1], by_parameter

    def _filled(self, prepared: list[Numbers], values: Numbers) -> list[Numbers]:
        slots = prepared.copy()
        for slot, parameter in self._inputs:
            slots[slot] = values[parameter]
        for slot, function, operands_in in self._calls:
            slots[slot] = function(*operands_in(slots))
        return slots


def _getter(slots: list[int]) -> Callable[[list[Numbers]], Any]:
    """What picks these from a list, as a sequence even if there is one."""
    return operator.itemgetter(*slots if len(slots) > 1 else [slice(slots[0], slots[0] + 1)])


def _add_to(totals: Slopes, key: int, part: Numbers) -> None:
    totals[key] = totals[key] + part if key in totals else part


def _without_nan(numbers: Numbers) -> Numbers:
    return np.where(np.isnan(numbers), 0.0, numbers)
