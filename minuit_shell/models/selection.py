"""SELECT: the rows in which a condition holds, and the stretches of one column that it allows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.models.expressions import Node
from minuit_shell.models.statements import Naming
from minuit_shell.models.table import Table

_PROBES = 4001  # across the data's range, and again among its rows
_BISECTIONS = 100


class Selection(NamedTuple):
    table: Table
    text: str
    rows: NDArray[np.intp]
    condition: Node | None

    def narrowed(self, condition: str) -> str:
        """The command that keeps only those of these rows in which the condition holds too."""
        if not self.condition:
            return f"SELECT {condition}"
        own = f"({self.text})" if self.condition.operation == "OR" else self.text
        return f"SELECT {own} and {condition}"

    def cuts_on(self, column: str) -> list[Node]:
        """The parts of the condition, all of which must hold, that concern this column."""
        waiting, cuts = [self.condition] if self.condition else [], []
        while waiting:
            if (node := waiting.pop()).operation == "AND":
                waiting += node.operands
            elif column in node.columns:
                cuts.append(node)
        return cuts

    @np.errstate(all="ignore")
    def region_of(self, column: str) -> Array:
        """A row (from, to) for each stretch that is allowed. An open one ends with the data."""
        cuts = [cut for cut in self.cuts_on(column) if cut.columns == {column}]

        def allows(x: Array) -> NDArray[np.bool_]:
            allowed = np.ones(len(x), bool)
            for cut in cuts:
                allowed &= np.abs(cut.evaluate({column: x})) > 0
            return allowed

        every, kept = self.table[column], self.table[column][self.rows]
        low, high = kept.min(), kept.max()
        outward = (high - low or abs(low) or 1) * 2.0 ** np.arange(-20, 50)
        others = every[np.isfinite(every)][:: len(every) // _PROBES + 1]
        probes = np.unique([*(low - outward), *np.linspace(low, high, _PROBES), *(high + outward)])
        probes = np.union1d(probes, others)
        allowed = allows(probes)
        changes = np.flatnonzero(allowed[1:] != allowed[:-1])
        inside, outside = probes[changes + ~allowed[changes]], probes[changes + allowed[changes]]
        for _ in range(_BISECTIONS if cuts else 0):
            middle = (inside + outside) / 2
            holds = allows(middle)
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
        ends = [*[low] * bool(allowed[0]), *inside, *[high] * bool(allowed[-1])]
        stretches = np.reshape(ends, (-1, 2))
        return np.asarray(stretches[stretches[:, 1] > stretches[:, 0]])


@np.errstate(all="ignore")
def select(table: Table, text: str = "") -> Selection:
    if not text.strip():
        return Selection(table, "", np.arange(table.rows), None)
    naming = Naming(table, [text], {})
    naming.read(text, with_parameters=False)
    condition = naming.statement(text).tree(text)
    holds = condition.evaluate({name: table[name] for name in condition.columns})
    rows = np.flatnonzero(np.broadcast_to(np.abs(holds) > 0, table.rows))
    if not len(rows):
        raise InputError(f"this holds in none of the {table.rows} rows of {table.source}")
    return Selection(table, text.strip(), rows, condition)
