"""Spreading FCN calls over workers."""

from __future__ import annotations

import contextlib
import os
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.session.messages import Advice
from minuit_shell.session.runner import Runner

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from minuit_shell.workers.calls import Team
    from minuit_shell.workers.pool import Pool

MOST_WORKERS = max(32, 4 * (os.cpu_count() or 1))


class Workforce:
    """The workers or the executor of a session, if it has any."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._worker_count = 1
        self._executor: Executor | None = None
        self._pool: Pool | None = None
        self._team: Team | None = None
        self.obstacle_without_module: str | None = None  # why such an FCN must stay here, if so

    @property
    def workers(self) -> int:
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
        return self._executor

    @executor.setter
    def executor(self, executor: Executor | None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            kind = type(executor).__name__
            raise InputError(f"executor must be a concurrent.futures.Executor, not a {kind}")
        if executor is not self._executor:
            self._executor = executor
            self._form_team()

    @property
    def team(self) -> Team | None:
        """For work other than single calls."""
        return self._team

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    @property
    def obstacle(self) -> str | None:
        """Why this FCN is called in the session's own process, whatever workers there are."""
        function = self._runner.function
        if self.obstacle_without_module and not (function.definition.source or function.is_missing):
            return self.obstacle_without_module
        if function.keeps_state:
            return "a five-argument FCN may keep state, so its calls stay serial"
        if function.definition.fcn_many is not None:
            return "fcn_many takes each batch whole, since cutting one up could change its rounding"
        return None

    def _form_team(self) -> None:
        self.close()
        self._pool = self._team = None
        if self._executor is not None:
            from minuit_shell.workers.executors import ExecutorTeam

            self._team = ExecutorTeam(self._executor)
        elif self._worker_count > 1:
            from minuit_shell.workers.pool import Pool

            self._pool = self._team = Pool(self._worker_count, self._advise)
        if self._team and self._spreading not in self._runner.guards:
            self._runner.guards.append(self._spreading)
            self._runner.on_new_function = self._brief_team
        self._brief_team()

    def _brief_team(self) -> None:
        """Let the workers start and load while the session gets on with its own calls."""
        if self._team is None:
            return
        if (obstacle := self.obstacle) and not self._runner.function.definition.model:  # for TOYS
            self.close()
            self._advise(f"the workers are not used: {obstacle}")
        elif self._runner.function.definition.source is not None:
            self._team.prepare(self._runner.function)
        elif self._pool:
            self._pool.start()

    def _spreading(self, *_: object) -> contextlib.AbstractContextManager[None]:
        function = self._runner.function
        if not self._team or function.spreader or function.is_missing or self.obstacle:
            return contextlib.nullcontext()
        from minuit_shell.workers.spreader import spreading

        return spreading(function, self._team, self._runner.fit.objective, self._advise)

    def _advise(self, advice: str) -> None:
        self._runner.fit.notify(Advice(advice))
