"""The public session: the classic methods, and the command language on top of them."""

from __future__ import annotations

import functools
import os
from typing import TYPE_CHECKING, Any, TextIO

import minuit_shell.commands  # noqa: F401  (declares the commands)
from minuit_shell.fcn.function import Definition
from minuit_shell.fcn.loading import load_definition
from minuit_shell.fcn.signature import UserCallable, gradient_of
from minuit_shell.files import Usage, tracking_run
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.source import Source
from minuit_shell.language.text import lines_of
from minuit_shell.plots.gallery import Gallery
from minuit_shell.session.report import describe_session
from minuit_shell.session.session import FitSession

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from minuit_shell.session.dataset import Toys


class Session(FitSession):
    """A fit in progress: an FCN, its parameters, and all that has been learnt about them.

    `fcn` is a callable, or ``MODULE[:NAME]`` as on the command line. A session prints nothing,
    unless given a `stream` for the classic printout or one for `notes` on what may mislead.
    Independent calls go to an `executor`, or to so many `workers`. Bad input raises InputError,
    and a failure in the FCN raises FcnError.
    """

    def __init__(
        self,
        fcn: UserCallable | str | os.PathLike[str] | None = None,
        *,
        gradient: UserCallable | None = None,
        residuals: UserCallable | None = None,
        fcn_many: UserCallable | None = None,
        errordef: float | None = None,
        stream: TextIO | None = None,
        notes: TextIO | None = None,
        workers: int = 1,
        executor: Executor | None = None,
    ) -> None:
        if callable(fcn) or not isinstance(fcn, str | os.PathLike):
            own = Definition(fcn, gradient_of(fcn), None, None, getattr(fcn, "errordef", None))
        else:
            with tracking_run(self._files):
                own = load_definition(os.fspath(fcn))
        extras: dict[str, Any] = {
            "gradient": gradient,
            "residuals": residuals,
            "fcn_many": fcn_many,
            "errordef": errordef,
        }
        given = {role: extra for role, extra in extras.items() if extra is not None}
        super().__init__(own._replace(**given) if given else own)
        self._gallery = Gallery(self)  # so that PLOT can draw what Python has found
        if stream is not None or notes is not None:
            self.shell = Shell(self, self._gallery, stream, notes, strict=True)
        self.runner.define_defaults()
        if executor is not None or workers != 1:
            self.executor, self.workers = executor, workers

    @functools.cached_property
    def shell(self) -> Shell:
        """A silent session makes its interpreter on first use: it costs a tenth of a small fit."""
        return Shell(self, self._gallery, None, None, strict=True)

    @functools.cached_property
    def _files(self) -> Usage:
        return Usage()

    def execute(self, commands: str) -> None:
        """Run one command line, or several separated by newlines."""
        with tracking_run(self._files):
            self.shell.run(Source(lines_of(commands, "<execute>")))

    def use_data(self, data: Any) -> None:
        """As DATA does, from whatever `fit` takes. SELECT and MODEL then work on these."""
        from minuit_shell.models.sources import table_of
        from minuit_shell.session.modelling import use_table

        for note in use_table(self.runner, table_of(data)):
            self.shell.note(note)

    def toys(self, count: int = 1000, seed: int = 1) -> Toys:
        """Fit so many data sets, drawn from the fitted MODEL. The fit itself stays."""
        from minuit_shell.session.toys import run_toys

        return run_toys(self, count, seed)

    def interact(self) -> None:
        """Open the prompt on this session, and return on EXIT or Ctrl-D.

        It prints meanwhile, even if the session is silent otherwise.
        """
        from minuit_shell.repl.prompt import run_prompt

        run_prompt(self.shell)

    def as_dict(self) -> dict[str, Any]:
        """The state, with the keys of ``--json``."""
        return describe_session(self)
