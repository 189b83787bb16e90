"""The entries that formulas, cuts and weights make of an ntuple's rows."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from minuit_shell.capacity import check_nesting
from minuit_shell.errors import InputError
from minuit_shell.hbook import Ntuple
from minuit_shell.hbook.axis import singles
from minuit_shell.language.formulas import Term
from minuit_shell.paw.formulas import Formulas, Values
from minuit_shell.paw.vectors import Vectors

_BARE_CUT = re.compile(
    r"((?:^|\.(?:AND|OR|NOT)\.)[\s(]*)([0-9]+)(?=[\s)]*(?:$|\.(?:AND|OR)\.))", re.IGNORECASE
)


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
        texts = [*map(self._by_name, expressions), self._with_dollars(weight.strip()) or "1"]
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
            check_nesting(self._depth)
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
            self._columns[name] = self._ntuple[name][self._rows]
        return self._columns[name]

    def _names(self) -> Sequence[str]:
        return self._ntuple.keys()


def _is_array(column: Values) -> bool:
    return column.ndim > 1 or column.dtype == object
