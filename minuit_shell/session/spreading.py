"""Spreading FCN calls over workers."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from minuit_shell.engine.fit import Fit
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.session.classic import ClassicSession

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from minuit_shell.fcn.workers.calls import Team
    from minuit_shell.fcn.workers.pool import Pool

MOST_WORKERS = max(32, 4 * (os.cpu_count() or 1))


class WorkerNote(NamedTuple):
    """Something that the user should know about the workers."""

    advice: str


class SpreadingSession(ClassicSession):
    """A session that can have the FCN's independent calls made by workers."""

    _worker_count = 1
    _executor: Executor | None = None
    _pool: Pool | None = None
    _team: Team | None = None

    @property
    def workers(self) -> int:
        """The number of processes that share the FCN's calls. With 1, none is started."""
        return self._worker_count

    @workers.setter
    def workers(self, count: int) -> None:
        if not isinstance(count, int | np.integer) or not 1 <= count <= MOST_WORKERS:
            raise InputError(f"the number of workers runs from 1 to {MOST_WORKERS}, not {count!r}")
        if count > 1 and os.name != "posix":
            raise InputError("workers need Linux or macOS; elsewhere, give the session an executor")
        if count != self._worker_count:
            self._worker_count = int(count)
            self._form_team()

    @property
    def executor(self) -> Executor | None:
        """An executor to use in place of `workers`. It stays its owner's to shut down."""
        return self._executor

    @executor.setter
    def executor(self, executor: Executor | None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            kind = type(executor).__name__
            raise InputError(f"executor must be a concurrent.futures.Executor, not a {kind}")
        if executor is not self._executor:
            self._executor = executor
            self._form_team()

    def close(self) -> None:
        """End the worker processes. The results stay, and further work starts new ones."""
        if self._pool:
            self._pool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def use(self, definition: Definition) -> None:
        super().use(definition)
        self._brief_team()

    @contextlib.contextmanager
    def running(self, origin: str | None = None, **options: Any) -> Iterator[Fit]:
        with self._spreading(), super().running(origin, **options) as fit:
            yield fit

    @property
    def obstacle_to_workers(self) -> str | None:
        """Why this FCN is called in the session's own process, whatever workers there are."""
        if self.function.keeps_state:
            return "a five-argument FCN may keep state, so its calls stay serial"
        if self.function.definition.fcn_many is not None:
            return "fcn_many takes each batch whole, since cutting one up could change its rounding"
        return None

    def _form_team(self) -> None:
        self.close()
        self._pool = self._team = None
        if self._executor is not None:
            from minuit_shell.fcn.workers.executors import ExecutorTeam

            self._team = ExecutorTeam(self._executor)
        elif self._worker_count > 1:
            from minuit_shell.fcn.workers.pool import Pool

            self._pool = self._team = Pool(self._worker_count, self._advise)
        self._brief_team()

    def _brief_team(self) -> None:
        """Let the workers start and load while the session gets on with its own calls."""
        if self._team is None:
            return
        if obstacle := self.obstacle_to_workers:
            self.close()
            self._advise(f"the workers are not used: {obstacle}")
        elif self.function.definition.source is not None:
            self._team.prepare(self.function)
        elif self._pool:
            self._pool.start()

    def _spreading(self) -> contextlib.AbstractContextManager[None]:
        function = self.function
        if not self._team or function.spreader or function.is_missing or self.obstacle_to_workers:
            return contextlib.nullcontext()
        from minuit_shell.fcn.workers.spreader import spreading

        return spreading(function, self._team, self.fit.objective, self._advise)

    def _advise(self, advice: str) -> None:
        self.fit.notify(WorkerNote(advice))
