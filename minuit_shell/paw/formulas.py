"""Formulas in Fortran's notation: the expressions and cuts of ntuples, and functions of x."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.axis import singles
from minuit_shell.paw.elementwise import COMPARISONS, OPERATIONS
from minuit_shell.paw.expressions import Grammar, Role, Term, check_depth, evaluate, literal
from minuit_shell.paw.numbers import LARGEST_INTEGER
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
)
_KEEP_WHOLE = ("+", "-", "*", "**", "ABS", "MOD", "MIN", "MAX", "SIGN")
_BARE_CUT = re.compile(
    r"((?:^|\.(?:AND|OR|NOT)\.)[\s(]*)([0-9]+)(?=[\s)]*(?:$|\.(?:AND|OR)\.))", re.IGNORECASE
)


class Formulas:
    """Evaluates with some named arrays, and with the elements of vectors."""

    def __init__(self, vectors: Vectors, named: Mapping[str, Values]) -> None:
        self._vectors = vectors
        self._named = named

    def evaluate(self, text: str) -> Values:
        with np.errstate(all="ignore"):
            return evaluate(text, _GRAMMAR, self._meaning)

    def _meaning(self, term: Term, operands: list[Values]) -> Values:
        if term.role is Role.NUMBER:
            is_whole = term.text.isdigit() and literal(term) <= LARGEST_INTEGER
            kind = np.int64 if is_whole else np.float64 if "D" in term.text else np.float32
            return np.asarray(literal(term)).astype(kind)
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


class Selection(Formulas):
    """Formulas over the rows of an ntuple. An array without an index gives an entry per item."""

    def __init__(
        self,
        ntuple: Ntuple,
        rows: slice,
        cuts: Mapping[str, str],
        vectors: Vectors,
        note: Callable[[str], None],
    ) -> None:
        super().__init__(vectors, {})
        self._ntuple, self._rows, self._cuts, self._note = ntuple, rows, cuts, note
        self._columns: dict[str, Values] = {}
        self._counts: Values | None = None  # the items of each row, if an array is looped over
        self._present = np.ones(0, bool)  # false for an entry whose array lacks the item asked for
        self._depth = 0
        self._known_cuts: dict[str, Values] = {}

    def entries(self, expressions: Sequence[str], weight: str) -> list[Values]:
        """Each expression and then the weight, for the entries that are defined and selected."""
        texts = [*expressions, self._with_dollars(weight) if weight.strip() else "1"]
        texts = [self._by_name(text) for text in texts[:-1]] + texts[-1:]
        self._counts = self._loop_counts(texts)
        size = len(range(self._ntuple.rows)[self._rows])
        size = size if self._counts is None else int(self._counts.sum())
        self._present = np.ones(size, bool)
        *values, weights = (np.broadcast_to(self.evaluate(text), size) for text in texts)
        selected = self._present & (weights != 0)
        defined = np.all([np.isfinite(column) for column in (*values, weights)], axis=0)
        if lost := int(np.sum(selected & ~defined)):
            self._note(f"{lost} entries are left out, since a formula is undefined for them")
        return [column[selected & defined] for column in (*values, weights)]

    def _with_dollars(self, text: str) -> str:
        """Older macros name a cut by its bare number."""
        return _BARE_CUT.sub(lambda m: f"{m[1]}${m[2]}" if f"${m[2]}" in self._cuts else m[0], text)

    def _by_name(self, text: str) -> str:
        names = self._ntuple.keys()
        return dict(zip(map(str, range(1, len(names) + 1)), names, strict=True)).get(text, text)

    def _loop_counts(self, texts: list[str]) -> Values | None:
        counts, pending = None, list(texts)
        seen: set[str] = set()
        while pending:
            for name in set(re.findall(r"[$A-Z_]\w*\b(?!\s*\()", pending.pop().upper())) - seen:
                seen.add(name)
                if name in self._cuts:
                    pending.append(self._with_dollars(self._cuts[name]))
                elif name in self._ntuple and _is_array(column := self._column(name)):
                    own = np.array([row.size for row in column], dtype=int)
                    if counts is not None and not np.array_equal(own, counts):
                        raise InputError(f"{name} differs in length from another array here")
                    counts = own
        return counts

    def _variable(self, name: str, indices: list[Values]) -> Values | None:
        if name.startswith("$"):
            return self._cut(name)
        if name not in self._ntuple:
            return super()._variable(name, indices)
        column = self._column(name)
        if indices:
            return self._items(name, column, indices)
        if _is_array(column):
            return np.concatenate([row.ravel(order="F") for row in column] or [singles([])])
        return column if self._counts is None else np.repeat(column, self._counts)

    def _operate(self, term: Term, operands: list[Values]) -> Values:
        result = super()._operate(term, operands)
        if term.text == "/" and all(o.dtype.kind == "i" for o in operands) and np.any(result % 1):
            self._note("a quotient of whole numbers keeps its fraction here; INT() drops it")
        return result

    def _cut(self, name: str) -> Values:
        if name not in self._cuts:
            raise InputError(f"the cut {name} is not defined")
        if name not in self._known_cuts:
            self._depth += 1
            check_depth(self._depth)
            self._known_cuts[name] = self.evaluate(self._with_dollars(self._cuts[name]))
            self._depth -= 1
        return self._known_cuts[name]

    def _items(self, name: str, column: Values, indices: list[Values]) -> Values:
        """One item of each row's array. A row that lacks it gives no entry."""
        if not _is_array(column) or (len(column) and column[0].ndim != len(indices)):
            raise InputError(f"the column {name} does not take {len(indices)} indices")
        rows = np.repeat(np.arange(len(column)), 1 if self._counts is None else self._counts)
        wanted = np.column_stack(np.broadcast_arrays(rows, *indices)[1:]).astype(int) - 1
        items = np.zeros(len(rows), column[0].dtype if len(column) else float)
        for entry, (row, at) in enumerate(zip(rows.tolist(), wanted.tolist(), strict=True)):
            if all(0 <= i < size for i, size in zip(at, column[row].shape, strict=True)):
                items[entry] = column[row][tuple(at)]
            else:
                self._present[entry] = False
        return items

    def _column(self, name: str) -> Values:
        if name not in self._columns:
            column = self._ntuple[name][self._rows]
            if np.asarray(column[0] if len(column) else column).dtype.kind in "SU":
                raise InputError(f"the column {name} holds text, which formulas cannot use")
            self._columns[name] = column
        return self._columns[name]

    def _names(self) -> Sequence[str]:
        return self._ntuple.keys()


def _is_array(column: Values) -> bool:
    return column.ndim > 1 or column.dtype == object
