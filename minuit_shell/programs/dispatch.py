"""The commands that a program gives through MNEXCM and MNCOMD, and the codes that it gets back."""

import functools
import math
import re
import sys
from collections.abc import Sequence
from enum import IntEnum

from minuit_shell.commands.analysis import can_trace_contour
from minuit_shell.engine.arithmetic import TENTH, TWENTIETH, Array
from minuit_shell.engine.events import Milestone
from minuit_shell.engine.objective import Flag
from minuit_shell.engine.results import Status
from minuit_shell.errors import FcnError, InputError, Place
from minuit_shell.interpreter.declaration import Command, Group
from minuit_shell.interpreter.inputs import FatalInputError
from minuit_shell.interpreter.parsing import Call, UnreadableFieldsError, parse, text_argument
from minuit_shell.interpreter.progress import is_terminal
from minuit_shell.interpreter.registry import family_of, find_command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.programs.bridge import Bridge
from minuit_shell.session.methods import run_mncontour


class Code(IntEnum):
    DONE = 0
    BLANK = 1
    UNREADABLE = 2
    REFUSED = 3
    ABNORMAL = 4


_TEXT_WIDTH = 20
_NUMBER = re.compile(r"\d")
_TOO_MANY = f" {'*' * 10}  ERROR: ABOVE CALL TO MNEXCM TRIED TO PASS MORE THAN  30 PARAMETERS."
# These need further lines of input, so MNCOMD leaves them to its caller.
_FOR_THE_READER = {"PAR": 5, "SET INP": 6, "SET TIT": 7, "SET COV": 8}
_READER_COMMANDS = {"PARAMETERS", "SET INPUT", "SET TITLE", "SET COVARIANCE"}
_ENDING_CODES = {"END": 10, "EXIT": 11, "STOP": 11, "QUIT": 11, "RETURN": 12}
# Any other classic command gives 0 even if it is refused.
_ADMITTING_REFUSAL = {"SCAN", "CONTOUR", "MNCONTOUR", "RESTORE", "COVARIANCE"}
_CONVERGING = {"MIGRAD", "MINIMIZE", "SIMPLEX", "SOLVE", "DAVIDON"}
_TELLING_MILESTONES = {"MINOS": Milestone.MINOS_GAVE_UP, "IMPROVE": Milestone.IMPROVE_NEW_MINIMUM}
_OWN_TOLERANCES = {"MINOS": TENTH, "IMPROVE": TENTH, "MNCONTOUR": TWENTIETH}  # of ERRORDEF
_WORKING = (Group.MINIMISING, Group.ANALYSIS)
_UPSETTING = {"SET PARAMETER", "SET LIMITS", "LIMITS", "SET GRADIENT", "GRADIENT", "LOAD", "RUN"}
NO_CALL = Call(Place("", 0), None, "")


class Dispatcher:
    """A program may give commands by the million, so none is kept for UNDO or the journal."""

    def __init__(self, shell: Shell, bridge: Bridge) -> None:
        self._shell, self._session = shell, shell.session
        self._fcn, self._definition = bridge.fcn, bridge.definition
        self._shows_progress = is_terminal(shell.notes)
        self._latest = NO_CALL, 1.0  # with the ERRORDEF that it found
        self.is_judged = True  # whether any doubt of the latest minimum has been noted

    def execute(self, given: str, numbers: Sequence[float], count: int) -> int:
        """MNEXCM: the text names the command, and is not searched for numbers."""
        self.check_precision("MNEXCM", numbers)
        call = _uncracked(given)._replace(numbers=numbers)
        if call.command and call.command.name == "SET OUTPUT" and count > 0:
            call = call._replace(rest=f"{numbers[0]:.0f}")
        elif call.command and not (numbers or call.rest) and _NUMBER.search(call.text):
            self._shell.note(f"MNEXCM ignores the numbers in '{call.text.strip()}'", NO_CALL.line)
        return self._dispatch(call, given, has_too_many=count > len(numbers))

    def interpret(self, line: str) -> int:
        """MNCOMD."""
        shell = self._shell
        shell.narrator.heading_due = True
        call = _cracked(line)
        if isinstance(call, int):
            if call == Code.BLANK:
                shell.paper.write(" BLANK COMMAND IGNORED.")
            return call
        try:
            call = call or shell.parse(Place("", 0, line))
        except UnreadableFieldsError as error:
            self.refuse(error)
            return Code.UNREADABLE
        return self._dispatch(call, call.text)

    def run_unannounced(self, name: str, *numbers: float) -> int:
        """As an inner routine of MINUIT does a command's work: with no number and no echo."""
        return self._dispatch(_uncracked(name)._replace(numbers=numbers), name, echoes=False)

    def check_precision(self, routine: str, numbers: Sequence[float]) -> None:
        """A REAL or an INTEGER before a small whole number reads as a subnormal double."""
        for number in numbers:
            if 0 < abs(number) < sys.float_info.min and abs(number) / math.ulp(0) % 2**32:
                self._shell.failed = True
                cause = f"{routine} has read rubbish: its numbers must be DOUBLE PRECISION"
                self._shell.note(cause, NO_CALL.line)

    def use_own_fcn(self) -> None:
        """A fit of HBOOK's, or the command FCN, may have left another with the session."""
        if self._session.runner.function.definition is not self._definition:
            self._session.runner.use(self._definition)

    def remember(self, call: Call) -> None:
        self._latest = call, self._session.errordef

    def trace_contour(self, x: int, y: int, count: int) -> list[tuple[float, float]] | None:
        """MNCONT: the command, but with no echo and no stamp. None if it is refused."""
        shell, runner = self._shell, self._session.runner
        if self.would_upset_work("MNCONT"):
            return None
        self.use_own_fcn()
        outer, shell.call = shell.call, NO_CALL
        try:
            if not can_trace_contour(shell, x, y, count):
                return None
            return run_mncontour(runner, x, y, count, tolerance=self._tolerance, stamp=False).points
        except InputError as error:
            self.refuse(error)
            return None
        finally:
            shell.call = outer

    def refuse(self, error: InputError) -> None:
        """The program goes on, and learns of it by a code."""
        if isinstance(error, FatalInputError):
            raise error
        self._shell.report(error, NO_CALL.line)

    @property
    def _tolerance(self) -> float:
        """That which the latest command left behind, whatever its second argument meant."""
        call, errordef = self._latest
        if call.command and call.command.name in _OWN_TOLERANCES:
            return _OWN_TOLERANCES[call.command.name] * errordef
        given = call.numbers[1] if len(call.numbers) > 1 else 0.0
        return given if given > 0 else TENTH * errordef

    @property
    def trial_point(self) -> Array | None:
        """The FCN's X, while a method waits for its value there."""
        if self._fcn.point is None or self._fcn.flag not in (Flag.EVALUATE, Flag.GRADIENT):
            return None
        outer = self._shell.call.command
        return None if outer and outer.name == "CALL" else self._fcn.point

    def would_upset_work(self, what: str) -> bool:
        """Whether the FCN asks for a change while a method is at work, which is an error."""
        if self.trial_point is None:
            return False
        self._shell.failed = True
        reason = f"at IFLAG = {self._fcn.flag:d} the FCN may neither change the fit nor work on it"
        self._shell.note(f"{what} is ignored: {reason}", NO_CALL.line)
        return True

    def _dispatch(
        self, call: Call, given: str, *, echoes: bool = True, has_too_many: bool = False
    ) -> int:
        shell, command = self._shell, call.command
        if command and command.name in _READER_COMMANDS:
            call, command = call._replace(command=None, rest=""), None
        if command and _changes_fit(command) and self.would_upset_work(command.name):
            return Code.ABNORMAL
        self.use_own_fcn()
        outer, shell.call = shell.call, call
        shell.narrator.heading_due = True
        self.remember(call)
        try:
            if echoes:
                shell.echo(call)
            if has_too_many and shell.level >= 0:
                shell.paper.write(_TOO_MANY)
            return self._run(command) if command else self._reject(call, given)
        finally:
            shell.call = outer

    def _reject(self, call: Call, given: str) -> int:
        if not call.text[:3].strip():
            code, call = Code.BLANK, call._replace(text=" ", numbers=())
        elif family_of(call.text):
            code = Code.DONE
        else:
            code, call = Code.REFUSED, call._replace(text=given)
        try:
            self._shell.reject(call)
        except InputError as error:
            meant = find_command(call.text.lstrip())
            if meant and meant.name in _READER_COMMANDS:
                error.cause = f"{meant.name} works only among commands that MINUIT reads"
            elif meant:
                error.cause = "MNEXCM takes no blank before a command"
            self.refuse(error)
        return code

    def _run(self, command: Command) -> int:
        shell, name = self._shell, command.name
        try:
            if command.group in _WORKING:
                return self._work(command)
            if shell.carry_out(command, judging=False) is None:
                return Code.DONE
            return _ENDING_CODES[name]
        except InputError as error:
            self.refuse(error)
        except FcnError as error:
            shell.report(error, NO_CALL.line)
            return Code.ABNORMAL
        if name in _CONVERGING:
            return Code.ABNORMAL
        return Code.REFUSED if name in _ADMITTING_REFUSAL else Code.DONE

    def _work(self, command: Command) -> int:
        session, name = self._session, command.name
        events: list[object] = []
        if name in _TELLING_MILESTONES:
            session.messages.listeners.append(events.append)
        try:
            self._carry_out_work(command)
        finally:
            if name in _TELLING_MILESTONES:
                session.messages.listeners.remove(events.append)
        is_told = any(event is _TELLING_MILESTONES[name] for event in events)
        if name in _CONVERGING or (name == "IMPROVE" and is_told):
            descent = session.readout.descent
            is_abnormal = not (descent and descent.converged)
        elif name == "MNCONTOUR":
            is_abnormal = session.status is not Status.SUCCESSFUL
        else:
            is_abnormal = is_told or name == "IMPROVE"
        return Code.ABNORMAL if is_abnormal else Code.DONE

    def _carry_out_work(self, command: Command) -> None:
        """A quiet program's fits are left to its own judgement, but for the last."""
        shell = self._shell
        judging = shell.level >= 0
        if command.group is Group.MINIMISING:
            self.is_judged = judging
        if self._shows_progress:
            with shell.progress.watching(command.name, shell.notes):
                shell.carry_out(command, judging=judging)
        else:
            shell.carry_out(command, judging=judging)


def _changes_fit(command: Command) -> bool:
    return command.group in (*_WORKING, Group.PARAMETERS) or command.name in _UPSETTING


@functools.lru_cache(maxsize=256)
def _uncracked(given: str) -> Call:
    text = given[:_TEXT_WIDTH].upper()
    command, line = find_command(text), Place("", 0, given)
    if command is None or not command.takes_text or command.name in _READER_COMMANDS:
        return Call(line, command, text)
    try:
        return Call(line, command, text, rest=text_argument(line))
    except InputError:
        return Call(line, command, text)


@functools.lru_cache(maxsize=256)
def _cracked(line: str) -> Call | int | None:
    """Or a code, if it is not to be run. None if its meaning depends on the parameters' names."""
    start = line[:_TEXT_WIDTH].upper().lstrip()
    if not start and len(line) <= _TEXT_WIDTH:
        return Code.BLANK
    for prefix, code in _FOR_THE_READER.items():
        if start.startswith(prefix):
            return code
    try:
        return parse(Place("", 0, line), {})
    except UnreadableFieldsError:
        return None
