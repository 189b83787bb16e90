"""What PAW says to MINUIT for one fit, and what it prints around that."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError, Place
from minuit_shell.hbook.axis import singles
from minuit_shell.interpreter.echo import echo_frame
from minuit_shell.interpreter.parsing import Call, parse
from minuit_shell.language.fortran_fields import exponential, integer, text
from minuit_shell.paw.fitting.conversation import converse
from minuit_shell.paw.fitting.samples import Sample
from minuit_shell.paw.fitting.starts import Start
from minuit_shell.paw.fitting.statistics import ChiSquare, Likelihood, Model, Statistic
from minuit_shell.paw.workspace import Workspace
from minuit_shell.printout.tables import Table, parameter_table
from minuit_shell.session.views import Parameter
from minuit_shell.version import MINUIT_VERSION

_GREETING = (
    f"  MINUIT RELEASE {MINUIT_VERSION}  INITIALIZED.   DIMENSIONS 100/ 50  EPSMAC=  0.89E-15"
)
_PRECISION = float(np.float32(1e-7))
_NO_HESSE = (
    "no HESSE stands behind these errors, which can be tens of per cent off; "
    "option E gives sound ones"
)
_SILENCE = "SET PRINT -1"
_NO_DEGREES_OF_FREEDOM = 9999.0


class Job(NamedTuple):
    """A fit, ready for MINUIT."""

    routine: str  # HBOOK's, for the banner
    identifier: int
    shown_options: str
    options: str  # the letters that act
    sample: Sample
    function: Model
    starts: list[Start]


class Outcome(NamedTuple):
    names: list[str]
    values: Array
    errors: Array
    fcn: float
    chi2: float  # per degree of freedom
    points: int
    degrees_of_freedom: int

    def as_dict(self) -> dict[str, object]:
        values, errors = (singles(column).tolist() for column in (self.values, self.errors))
        numbers = {"chi2": self.chi2, "fcn": self.fcn, "points": self.points}
        return {"names": self.names, "values": values, "errors": errors} | numbers


class Minuit:
    """One MINUIT serves all fits of a run, so its settings outlive each."""

    def __init__(self, paw: Workspace, execute: Callable[[str], None]) -> None:
        self.outcomes: list[Outcome] = []
        self.stored_commands: list[Place] | None = None  # from APPLICATION HMINUIT
        self.tolerance = 1.0
        self.call_limit = 0  # 0 lets the number of parameters decide
        self._paw, self._shell, self._session = paw, paw.shell, paw.shell.session
        self._execute = execute  # runs a PAW command, for option M
        self._greeted = self._busy = self._is_in_charge = False
        self._printing: tuple[int, bool] | None = None  # PAW's print level and warning switch

    @contextlib.contextmanager
    def in_charge(self) -> Iterator[None]:
        """The silence that PAW's fits leave behind does not pass to MINUIT's own commands."""
        if self._is_in_charge:
            yield
            return
        outside = self._exchange_printing(self._printing)
        self._is_in_charge = True
        try:
            yield
        finally:
            self._is_in_charge = False
            inside = self._exchange_printing(outside)
            self._printing = inside if self._greeted else None

    def _exchange_printing(self, wanted: tuple[int, bool] | None) -> tuple[int, bool]:
        printing = self._session.messages.printing
        present = printing.level, printing.warnings
        printing.level, printing.warnings = wanted or present
        return present

    def fit(self, job: Job) -> Outcome:
        if self._busy:
            raise InputError("a fit cannot begin inside the option M of another")
        chi_square = ChiSquare(job.sample, job.function)
        likelihood = Likelihood(job.sample, job.function) if "L" in job.options else None
        self._busy = True
        try:
            with self._paw.printer.taking_over():
                self._prepare(job, likelihood or chi_square)
                if "M" in job.options:
                    self._converse(keep="K" in job.options)
                else:
                    self._minimise(job)
                self.outcomes.append(outcome := self._outcome(job, chi_square))
                self._print_result(job.options, outcome)
        finally:
            self._busy = False
        self._note_doubts(job)
        return outcome

    def _prepare(self, job: Job, statistic: Statistic) -> None:
        session, options = self._session, job.options
        if self._greeted or session.table.names:
            session.clear()
        session.controls.use_numerical_gradient()  # PAW left option D on, which spoilt later fits
        session.runner.use(statistic.definition(derivatives="D" in options))
        if not self._greeted:
            self._greeted = True
            self._paw.paper.write(_GREETING)
            self._say(f"SET EPS {_PRECISION!r}")
        printing = session.messages.printing
        is_hushed = printing.level == -1 and not printing.warnings  # as by the fit before
        self._say("SET ERR 1", is_so=is_hushed and session.errordef == 1)
        if "Q" not in options:
            self._paw.paper.write_all(_banner(job, self.tolerance))
        if "V" not in options:
            self._say(_SILENCE, "SET NOWARNINGS", is_so=is_hushed)
        for number, (name, value, step, limits) in enumerate(job.starts, start=1):
            lower, upper = limits or (None, None)
            session.define(name, value, step, lower, upper, number)

    def _minimise(self, job: Job) -> None:
        size = len(job.starts)
        calls = self.call_limit or 200 + 100 * size + 10 * size * size
        if "D" in job.options:
            self._say("SET GRADIENT 1")
        if "V" in job.options:
            self._say("SET PRINT 0")
        self._say(f"MIGRAD {calls} {self.tolerance!r}")
        if "E" in job.options:
            self._say("HESSE", "MINOS")

    def _converse(self, *, keep: bool) -> None:
        stored = self.stored_commands
        self.stored_commands = stored if keep else None
        converse(self._paw, self._execute, stored)

    def _say(self, *commands: str, is_so: bool = False) -> None:
        """As a program gives commands: echoed more tightly than typed ones, and not judged.

        What `is_so` already, and would print nothing, is only counted.
        """
        shell = self._shell
        if is_so:
            shell.command_number += len(commands)
            shell.narrator.heading_due = True
            return
        for words in commands:
            call = shell.call = _parsed(self._paw.place, words)
            assert call.command is not None
            shell.command_number += 1
            shell.narrator.heading_due = True
            if shell.level >= 0 and words != _SILENCE:
                shell.paper.write_all(
                    echo_frame(shell.command_number, call.text.rstrip(), call.numbers)
                )
            with shell.progress.watching(call.command.name, shell.notes):
                shell.perform(call.command)

    def _outcome(self, job: Job, chi_square: ChiSquare) -> Outcome:
        session, parameters = self._session, self._session.parameters
        if [p.number for p in parameters] != list(range(1, len(job.starts) + 1)):
            raise InputError("the commands of option M have added or removed parameters")
        values = np.array([p.value for p in parameters])
        errors = np.array([_error(p, "E" in job.options) for p in parameters])
        chi2, points = chi_square.value(values), job.sample.points
        freedom = points - len(session.readout.free)
        reduced = chi2 / freedom if freedom > 0 else _NO_DEGREES_OF_FREEDOM
        names = [p.name for p in parameters]
        return Outcome(names, values, errors, session.evaluate(), reduced, points, freedom)

    def _print_result(self, options: str, outcome: Outcome) -> None:
        if "Q" in options:
            return
        if "V" not in options:
            layout = Table.MINOS if "E" in options else Table.DERIVATIVES
            self._paw.paper.write_all(parameter_table(self._session, layout))
        chi2, points = exponential(outcome.chi2, 11, 4), integer(outcome.points, 6)
        self._paw.paper.write("", f" CHISQUARE ={chi2}  NPFIT ={points}", "")

    def _note_doubts(self, job: Job) -> None:
        readout, note = self._session.readout, self._paw.note
        free, descent = len(readout.free), readout.descent
        if not free and descent is None:
            note("nothing was minimised, since every parameter is fixed")
        elif descent is None:
            note("nothing was minimised: option M needs a MIGRAD among its commands")
        elif not math.isfinite(readout.raw_fval_and_edm[0]):
            note("the function is undefined at some point of the data; try other start values")
        else:
            lacks_hesse = descent.converged and readout.drift > 0
            if lacks_hesse:
                note(_NO_HESSE)
            is_about_that = lacks_hesse and self._session.covariance_status is Quality.APPROXIMATE
            if not is_about_that and (verdict := self._session.verdict.first_doubt()):
                note(verdict)
        if job.sample.points < free and "L" not in job.options:
            note(f"{job.sample.points} point(s) cannot determine {free} parameters")


@functools.lru_cache(maxsize=64)
def _parsed(place: Place, words: str) -> Call:
    """A loop says the same few things again and again."""
    return parse(place._replace(text=words), {})


def _error(parameter: Parameter, from_minos: bool) -> float:
    below, above = (side.offset for side in parameter.minos)
    return (above - below) / 2 if from_minos and below and above else parameter.error


def _banner(job: Job, tolerance: float) -> list[str]:
    inside = [
        "",
        f"Function minimization by SUBROUTINE {job.routine}",
        "Variable-metric method",
        f"ID ={integer(job.identifier, 11)}  CHOPT = {job.shown_options}",
        "",
    ]
    rule, goal = "     " + "*" * 46, exponential(tolerance, 10, 2)
    return [
        *("1", "", rule),
        *(f"     * {text(line, 43)}*" for line in inside),
        rule,
        f" Convergence when estimated distance to minimum (EDM) .LT.{goal}",
    ]
