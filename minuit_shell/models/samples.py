"""The rows that a model is fitted to, once each has been found usable."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.models.selection import Selection
from minuit_shell.models.statements import Form, Statement, take_apart
from minuit_shell.models.table import as_written


class Sample(NamedTuple):
    """All that makes a model, as plain values. Workers get it, and a `Result` keeps it."""

    statement: Statement
    observed: Array  # the left side
    columns: dict[str, Array]  # those that the other formulas use
    region: Array | None = None  # over which a density is integrated: a row for each stretch


@np.errstate(all="ignore")
def take_sample(statement: Statement, selection: Selection) -> tuple[Sample, list[str]]:
    """The sample, and notes on it."""
    table, rows = selection.table, selection.rows
    form, left, error, right = take_apart(statement.text)

    def require(
        holds: NDArray[np.bool_], fault: str, cure: str, shown: Array | None = None
    ) -> None:
        if len(bad := np.flatnonzero(~np.broadcast_to(holds, len(rows)))):
            value = "" if shown is None else f" ({shown[bad[0]]:g})"
            which = "this row" if len(bad) == 1 else f"this row and {len(bad) - 1} more"
            advice = f"to drop {which}: {selection.narrowed(cure)}"
            raise table.refusal(int(rows[bad[0]]), f"{fault}{value}; {advice}")

    if not len(rows):
        raise InputError(f"{table.source} has no rows")
    used = dict.fromkeys(name for name in statement.meanings.values() if isinstance(name, str))
    columns = {name: table[name][rows] for name in used}
    for name, column in columns.items():
        word = as_written(name)
        require(np.isfinite(column), f"the number for {word} is missing", f"finite({word})")
    observed, left = statement.tree(left).evaluate(columns), left.strip()
    require(np.isfinite(observed), f"{left} has no finite value", f"finite({left})")
    if form is Form.WEIGHTED and not (tree := statement.tree(error)).parameters:
        errors, error = tree.evaluate(columns), error.strip()
        if not tree.columns and not 0 < errors < np.inf:
            raise InputError(f"the error must be positive, not {errors:g}")
        require(errors > 0, f"the error {error} is not positive", f"{error} > 0", errors)
        require(np.isfinite(errors), f"the error {error} is not finite", f"finite({error})")

    notes, region = [], None
    if form is Form.POISSON:
        require(observed >= 0, f"the count {left} is negative", f"{left} >= 0", observed)
        if (observed % 1).any():
            notes.append(f"{left} is not always a whole number; weighted counts need y +- e")
    elif form is Form.EVENTS:
        (name,) = columns
        region = selection.region_of(name)
        if not len(region):
            raise InputError(f"every event has the same {left}; give its range with SELECT")
        if any(len(cut.columns) > 1 for cut in selection.cuts_on(name)):
            notes.append(f"the integral ignores a cut that ties {left} to another column")
    if not statement.tree(right).columns and form is not Form.EVENTS and len(rows) > 1:
        notes += ["the right side holds no column"] * (len(statement.parameters) > 1)
    return Sample(statement, observed, columns, region), notes
