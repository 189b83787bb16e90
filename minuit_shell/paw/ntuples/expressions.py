"""Turning the text of a formula into something that can be evaluated for some rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import InputError, TooLargeError
from minuit_shell.hbook.ntuples import Array
from minuit_shell.paw.elementwise import Operation
from minuit_shell.paw.formulas import check_numbers, is_whole, operation_named
from minuit_shell.paw.ntuples.rows import Layout, Range, Values, aligned, either

MOST_TERMS = 20_000  # of a formula, with its cuts written out
LONGEST_CHAIN = 250  # of operations, each on the result of the one before

_OVERFLOWING = ("+", "-", "*", "**", "EXP", "SINH", "COSH")  # 1/(1+exp(200.)) is a sound 0
_REDUCTIONS: dict[str, np.ufunc] = {"VADD": np.add, "VMUL": np.multiply, "VMIN": np.minimum}
_REDUCTIONS |= {"VMAX": np.maximum, "VAND": np.logical_and, "VOR": np.logical_or}


class Expression(NamedTuple):
    evaluate: Callable[[Array], Values]  # for the rows at these positions, in rising order
    is_array: bool = False
    literal: Array | None = None  # its value, if it is a constant as written
    terms: int = 1
    depth: int = 1


class Bounds(NamedTuple):
    """A range in the place of an index."""

    first: Expression | None = None
    last: Expression | None = None


def combined(
    evaluate: Callable[[Array], Values], operands: Sequence[Expression], *, is_array: bool
) -> Expression:
    terms = 1 + sum(operand.terms for operand in operands)
    depth = 1 + max((operand.depth for operand in operands), default=0)
    if terms > MOST_TERMS or depth > LONGEST_CHAIN:
        raise TooLargeError("this formula is too long; write it as a Fortran function")
    return Expression(evaluate, is_array, None, terms, depth)


def fixed(value: Array) -> Expression:
    return Expression(lambda rows: Values(np.broadcast_to(value, len(rows))), literal=value)


def itemwise(operation: Operation, operands: Sequence[Expression], name: str = "") -> Expression:
    def evaluate(rows: Array) -> Values:
        values = aligned([operand.evaluate(rows) for operand in operands])
        data = operation(*(value.data for value in values))
        faults = [_arithmetic_faults(name, data, values), *(value.faults for value in values)]
        return Values(data, values[0].counts, either(*faults))

    return combined(evaluate, operands, is_array=any(operand.is_array for operand in operands))


def junction(name: str, left: Expression, right: Expression) -> Expression:
    """.AND. or .OR., which look at the right side only where the left does not decide."""
    join = operation_named(name, 2)
    assert join is not None

    def evaluate(rows: Array) -> Values:
        first = left.evaluate(rows)
        check_numbers(first.data)
        if right.is_array:
            second = right.evaluate(rows)
        else:
            is_open = first.any_item(undecided(first))
            second = right.evaluate(rows[is_open]).spread(is_open)
        first, second = aligned([first, second])
        later_faults = None if second.faults is None else second.faults & undecided(first)
        faults = either(first.faults, later_faults)
        return Values(join(first.data, second.data), first.counts, faults)

    def undecided(values: Values) -> Array:
        is_open = values.data.astype(bool, copy=False) == (name == "AND")
        return np.asarray(is_open if values.faults is None else is_open & ~values.faults)

    return combined(evaluate, [left, right], is_array=left.is_array or right.is_array)


def indexed(
    name: str, layout: Callable[[Array], Layout], rank: int, indices: Sequence[Expression | Bounds]
) -> Expression:
    """Items of an array: of a column, or of a vector."""
    if len(indices) != rank:
        wanted = "1 index" if rank == 1 else f"{rank} indices"
        raise InputError(f"{name} takes {wanted}, not {len(indices)}")
    ends = [end for index in indices if isinstance(index, Bounds) for end in index if end]
    if any(end.is_array for end in ends):
        raise InputError(f"an array cannot be the end of a range of {name}")

    def index_at(index: Expression | Bounds, rows: Array) -> Values | Range:
        if isinstance(index, Expression):
            return index.evaluate(rows)
        return Range(*(end.evaluate(rows) if end else None for end in index))

    return combined(
        lambda rows: layout(rows).part([index_at(index, rows) for index in indices]),
        [*ends, *(index for index in indices if isinstance(index, Expression))],
        is_array=any(isinstance(index, Bounds) or index.is_array for index in indices),
    )


def reduction(name: str, operand: Expression) -> Expression | None:
    """VADD and its kin, or None for another name. An empty array has no least or greatest item."""
    if name not in _REDUCTIONS:
        return None
    function = _REDUCTIONS[name]

    def evaluate(rows: Array) -> Values:
        items = operand.evaluate(rows)
        check_numbers(items.data)
        counts = np.ones(len(rows), int) if items.counts is None else items.counts
        data = items.data.astype(np.int64) if is_whole(items.data) else items.data
        data = data != 0 if name in ("VAND", "VOR") else data
        results = np.full(len(rows), function.identity or 0, data.dtype)
        starts = np.cumsum(counts) - counts
        # Item by item, since the order of a sum decides its last digit.
        for step in range(counts.max(initial=0)):
            long = np.flatnonzero(counts > step)
            item = data[starts[long] + step]
            results[long] = function(results[long], item) if step else item
        faults = None if items.faults is None else items.any_item(items.faults)
        lacking = counts == 0 if function.identity is None else None
        return Values(results, None, either(faults, lacking))

    return combined(evaluate, [operand], is_array=False)


def _arithmetic_faults(name: str, result: Array, operands: Sequence[Values]) -> Array | None:
    if result.dtype.kind == "f":
        return np.asarray(np.isnan(result) if name in _OVERFLOWING else ~np.isfinite(result))
    if name in ("/", "MOD"):
        return np.asarray(operands[1].data == 0)
    if name in ("INT", "NINT", "IFIX"):
        return np.asarray(~(np.abs(operands[0].data.astype(float)) < 2**63))
    return None
