"""Formulas in Fortran's notation: the expressions and cuts of ntuples, and functions of x."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.hbook.axis import singles
from minuit_shell.language.formulas import Grammar, Role, Term, evaluate, literal
from minuit_shell.language.numbers import LARGEST_INTEGER
from minuit_shell.paw.elementwise import COMPARISONS, OPERATIONS
from minuit_shell.paw.vectors import Vectors

Values = NDArray[Any]

_SIGNS = {"<": "LT", "<=": "LE", ">": "GT", ">=": "GE", "=": "EQ", "==": "EQ", "<>": "NE"}
_SIGNS |= {"!=": "NE", "#": "NE", "&&": "AND", "||": "OR", "!": "NOT", "^": "**"}
_GRAMMAR = Grammar(
    infix={"OR": 1, "AND": 2, "+": 5, "-": 5, "*": 6, "/": 6, "**": 7}
    | dict.fromkeys(COMPARISONS, 4),
    prefix={"NOT": 3, "+": 6, "-": 6},
    synonyms=_SIGNS | {f".{word}.": word for word in (*COMPARISONS, "AND", "OR", "NOT")},
    from_right=("**",),
    chaining=COMPARISONS,
    has_text=True,
)
_KEEP_WHOLE = ("+", "-", "*", "**", "ABS", "MOD", "MIN", "MAX", "SIGN", "IAND", "IOR")


class Formulas:
    """Evaluates with some named arrays, and with the elements of vectors."""

    def __init__(self, vectors: Vectors, named: Mapping[str, Values]) -> None:
        self._vectors = vectors
        self._named = named

    def evaluate(self, text: str) -> Values:
        with np.errstate(all="ignore"):
            values = evaluate(text, _GRAMMAR, self._meaning)
        if _is_text(values):
            raise InputError(f"{text[:80]} is text, where a number is needed")
        return values

    def _meaning(self, term: Term, operands: list[Values]) -> Values:
        if term.role is Role.NUMBER:
            is_whole = term.text.isdigit() and literal(term) <= LARGEST_INTEGER
            kind = np.int64 if is_whole else np.float64 if "D" in term.text else np.float32
            return np.asarray(literal(term)).astype(kind)
        if term.role is Role.TEXT:
            return np.asarray(term.text.rstrip())
        if any(map(_is_text, operands)):
            return _compare_texts(term, operands)
        known = None if term.role is Role.OPERATOR else self._variable(term.text, operands)
        return self._operate(term, operands) if known is None else known

    def _variable(self, name: str, indices: list[Values]) -> Values | None:
        if name in self._named and not indices:
            return self._named[name]
        if name in self._vectors and (indices or self._vectors[name].size == 1):
            elements = np.vectorize(lambda *at: self._vectors.element(name, at), otypes=[float])
            return singles(elements(*indices) if indices else elements(1))
        return singles(np.pi) if name == "PI" and not indices else None

    def _operate(self, term: Term, operands: list[Values]) -> Values:
        """In single precision, as PAW did, unless an operand is double or all are whole."""
        is_fold = term.text in ("MIN", "MAX") and term.arity > 1
        operation = OPERATIONS.get((term.text, 2 if is_fold else term.arity))
        if operation is None:
            hint = did_you_mean(term.text, self._names())
            raise InputError(f"{term.text} is no variable, vector element or function{hint}")
        doubles = [operand.astype(float) for operand in operands]
        result = np.asarray(
            functools.reduce(operation, doubles) if is_fold else operation(*doubles)
        )
        are_whole = all(operand.dtype.kind in "biu" for operand in operands)
        is_exact = are_whole and term.text in _KEEP_WHOLE
        if result.dtype == bool or is_exact or any(o.dtype == np.float64 for o in operands):
            fits = is_exact and np.all((result == np.trunc(result)) & (np.abs(result) < 2**53))
            return result.astype(np.int64) if fits else result
        return singles(result)

    def _names(self) -> Sequence[str]:
        return list(self._named)


def _is_text(values: Values) -> bool:
    return values.dtype.kind == "U"


def _compare_texts(term: Term, operands: list[Values]) -> Values:
    if term.text not in ("EQ", "NE") or term.arity != 2 or not all(map(_is_text, operands)):
        raise InputError("a text can only be equal or unequal to another, as in name='ABC'")
    return np.asarray(OPERATIONS[term.text, 2](*operands))
