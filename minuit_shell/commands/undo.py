"""The states that UNDO can return to. Changes are found by comparing, so no command need tell."""

from __future__ import annotations

import dataclasses
import operator
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from minuit_shell.engine.variable import Variable
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.session.fitting import FitSession
from minuit_shell.session.state import Snapshot

MOST_STEPS = 1000
MOST_MATRIX_BYTES = 256 * 2**20

# Parts of a fit that only say what ran last, or lead elsewhere.
_BOOKKEEPING = {"origin", "calls_at_origin", "status", "last_sound", "notify", "objective"}
_fields_of = operator.attrgetter(*(field.name for field in dataclasses.fields(Variable)))


class Moment(NamedTuple):
    """All that a command can change in a session."""

    snapshot: Snapshot
    definition: Definition
    calls: int
    sigma_errordef: float
    workers: int

    @classmethod
    def of(cls, session: FitSession) -> Moment:
        definition = session.function.definition
        return cls(
            session.snapshot(), definition, session.nfcn, session.sigma_errordef, session.workers
        )

    def has_same_fit(self, session: FitSession) -> bool:
        """Whether the session is still as it was then, its printout and its workers aside."""
        then, now = self.snapshot, vars(session.fit)
        return (
            self.definition is session.function.definition
            and (then.title, then.names) == (session.title, session.table.names)
            and all(
                _same(part, now.get(name))
                for name, part in vars(then.fit).items()
                if name not in _BOOKKEEPING
            )
        )

    def has_same_setup(self, session: FitSession) -> bool:
        return (self.snapshot.printing, self.workers) == (session.printing, session.workers)


class _Step(NamedTuple):
    text: str
    before: Moment
    changed_setup: bool  # if not, the present one stays: the prompt has a page size of its own


class UndoStack:
    def __init__(self, session: FitSession) -> None:
        self._session = session
        self._steps: deque[_Step] = deque(maxlen=MOST_STEPS)

    def __len__(self) -> int:
        return len(self._steps)

    def clear(self) -> None:
        self._steps.clear()

    def note(self, text: str, before: Moment) -> None:
        """Remember the state before a command, if the command has changed it."""
        changed_setup = not before.has_same_setup(self._session)
        if changed_setup or not before.has_same_fit(self._session):
            self._steps.append(_Step(text, before, changed_setup))
            matrix_bytes = before.snapshot.fit.matrix.nbytes
            while len(self._steps) > 1 and len(self._steps) * matrix_bytes > MOST_MATRIX_BYTES:
                self._steps.popleft()

    def take_back(self) -> str:
        """Return to the state before the latest step, and give that step's command."""
        if not self._steps:
            raise InputError("there is nothing to undo")
        session, (text, before, changed_setup) = self._session, self._steps.pop()
        if before.definition is not session.function.definition:
            session.use(before.definition)
        if changed_setup:
            session.workers = before.workers
        printing = before.snapshot.printing if changed_setup else session.printing
        session.return_to(before.snapshot._replace(printing=printing))
        session.fit.objective.calls, session.sigma_errordef = before.calls, before.sigma_errordef
        return text


def _same(first: Any, second: Any) -> bool:
    """Equality for the parts of a fit and of its copy, with NaN equal to itself."""
    if first is second:
        return True
    if isinstance(first, Variable) and isinstance(second, Variable):
        # A copy shares the very NaN objects, and tuples try identity first.
        return bool(_fields_of(first) == _fields_of(second))
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    return bool(first == second or (first != first and second != second))
