"""MINUIT's callable routines, on the shell's session. native/entries.c calls them by name."""

import math
import struct
from collections.abc import Callable

from minuit_shell.commands.files import save
from minuit_shell.errors import InputError, Place
from minuit_shell.fortran.worker import poke
from minuit_shell.interpreter import blocks
from minuit_shell.interpreter.declaration import Ending
from minuit_shell.interpreter.inputs import FatalInputError
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.cards import Card
from minuit_shell.language.text import decode, plain
from minuit_shell.printout.matrices import matrix_block, passed_matrix
from minuit_shell.printout.of_session import number_rejected
from minuit_shell.printout.tables import NAME_WIDTH, Table, parameter_table, status_lines
from minuit_shell.programs.bridge import Bridge, doubles_at
from minuit_shell.programs.dispatch import NO_CALL, Dispatcher
from minuit_shell.programs.endings import Ended
from minuit_shell.programs.units import ProgramUnits
from minuit_shell.session.messages import PrintSettings
from minuit_shell.session.queries import Errors, Queries, Standing, overwrite_value
from minuit_shell.version import MINUIT_VERSION

_TITLE_WIDTH = 50
_INPUT_DEPTH = 10
_DOUBLE_BYTES = 8
_X_ROOM = 1000
_TABLES = dict(enumerate(Table, start=1))
_DEFINED, _REJECTED, _END_OF_CARDS = range(3)


class Routines:
    def __init__(self, shell: Shell, bridge: Bridge) -> None:
        self._shell, self._session, self._bridge = shell, shell.session, bridge
        self._queries = Queries(shell.session.runner)
        self._minuit_units = 5, 6, 7  # for input, output and SAVE
        self.units = ProgramUnits(shell, bridge)
        self.dispatcher = Dispatcher(shell, bridge)
        self._has_had_mninit = False

    @property
    def _is_initialised(self) -> bool:
        """A fit of HBOOK's sees to that too."""
        return self._has_had_mninit or bool(self._session.table.names)

    # Setting up

    def mninit_(self, input_unit: int, output_unit: int, save_unit: int) -> None:
        """Of all the state, only the random seed survives."""
        shell, session = self._shell, self._session
        if self.dispatcher.would_upset_work("MNINIT"):
            return
        self.units.print_to(output_unit, "")
        self.units.save_unit, self.units.save_path = save_unit, None
        shell.restart_input(self.units.source(input_unit))
        shell.command_number, shell.interactive = 0, self._bridge.is_interactive()
        self.mncler_()
        session.title, session.errordef, session.strategy = None, 1.0, 1
        session.controls.set_debug(frozenset())
        session.controls.use_numerical_gradient()
        session.controls.reset_precision()
        session.messages.printing = PrintSettings()
        if shell.interactive:
            session.messages.printing.suit_terminal()
        self.dispatcher.remember(NO_CALL)
        self._has_had_mninit = True
        shell.paper.write(blocks.BANNER)

    def mintio_(self, input_unit: int, output_unit: int, save_unit: int) -> None:
        self._minuit_units = input_unit, output_unit, save_unit

    def mnseti_(self, title: bytes) -> None:
        self._session.title = _text(title)[:_TITLE_WIDTH].rstrip()

    def mnvers_(self) -> bytes:
        return MINUIT_VERSION.encode()

    def mnparm_(
        self, number: int, name: bytes, lower_at: int, upper_at: int, *numbers: float
    ) -> int:
        if not self._may_define("MNPARM", number):
            return _REJECTED
        self.dispatcher.check_precision("MNPARM", numbers)
        try:
            self._shell.define(Card(number, _name(name), numbers))
        except InputError as error:
            self.dispatcher.refuse(error)
            return _REJECTED
        _, step, lower, upper = numbers
        if step > 0 and upper < lower:  # classic, and kept: the caller's variables are swapped too
            poke(lower_at, struct.pack("d", upper))
            poke(upper_at, struct.pack("d", lower))
        return self._with_fresh_x(_DEFINED)

    def mnpars_(self, line: bytes) -> int:
        if not self._may_define("MNPARS", 0):
            return _REJECTED
        try:
            is_card = self._shell.define_card(Place("", 0, _text(line).rstrip()))
        except InputError as error:
            self.dispatcher.refuse(error)
            return _REJECTED
        return self._with_fresh_x(_DEFINED if is_card else _END_OF_CARDS)

    def _may_define(self, routine: str, number: int) -> bool:
        if not self._is_initialised:
            self._shell.paper.write_all(number_rejected(number))
            self._shell.failed = True
            self._shell.note(f"{routine} is refused, since MNINIT has not been called")
        return self._is_initialised and not self.dispatcher.would_upset_work(routine)

    # Commands

    def mnexcm_(self, text: bytes, numbers: bytes, count: int) -> int:
        arguments = memoryview(numbers).cast("d").tolist()
        return self._with_fresh_x(self.dispatcher.execute(_text(text), arguments, count))

    def mncomd_(self, line: bytes) -> int:
        return self._with_fresh_x(self.dispatcher.interpret(_text(line)))

    def mncont_(self, first: int, second: int, count: int, x_address: int, y_address: int) -> int:
        points = self.dispatcher.trace_contour(first, second, count)
        if points is None:
            return -1
        for axis, address in enumerate((x_address, y_address)):
            doubles_at(address, len(points))[:] = [point[axis] for point in points]
        return self._with_fresh_x(len(points))

    # Reading commands from a unit

    def minuit_(self) -> None:
        """Only RETURN comes back to the caller."""
        shell = self._shell
        if self.dispatcher.would_upset_work("MINUIT"):
            return
        self.units.print_to(self._minuit_units[1], "")
        shell.paper.write(blocks.RULE)
        self.mninit_(*self._minuit_units)
        ending = self._reading(blocks.run_blocks)
        shell.paper.write_all(blocks.termination(shell, ending))
        if ending is not Ending.RETURN:
            raise Ended(0)

    def mnintr_(self) -> None:
        shell = self._shell
        if self.dispatcher.would_upset_work("MNINTR"):
            return
        ending = self._reading(Shell.run_commands)
        if ending is Ending.END_OF_DATA:
            shell.inputs.announce_end()
        elif isinstance(ending, FatalInputError) and ending.reason == blocks.BAD_CARD:
            shell.paper.write(blocks.CARD_REFUSAL)
        shell.paper.write(" END OF MINUIT COMMAND INPUT.    RETURN TO USER PROGRAM.", "")

    def _reading(self, run: Callable[[Shell], Ending]) -> Ending | FatalInputError:
        shell, outer = self._shell, self._shell.call
        self.dispatcher.use_own_fcn()
        try:
            return run(shell)
        except FatalInputError as error:
            shell.report(error, shell.inputs.latest)
            return error
        finally:
            self.dispatcher.remember(shell.call)
            self.dispatcher.is_judged, shell.call = True, outer

    def mninpu_(self, unit: int) -> int:
        inputs, paper = self._shell.inputs, self._shell.paper
        if unit == 0 and inputs.redirected:
            inputs.unwind(inputs.depth - 1)
        elif unit == 0:
            paper.write(" CALL TO MNINPU(0) IGNORED", " ALREADY READING FROM PRIMARY INPUT")
        elif inputs.depth >= _INPUT_DEPTH:
            paper.write(" INPUT FILE STACK SIZE EXCEEDED.")
            return 1
        else:
            inputs.push(self.units.source(unit))
            inputs.current.keeps_mode = True
        return 0

    # Results

    def mnstat_(self) -> Standing:
        return self._queries.standing() if self._is_initialised else Standing(0, 0, 0, 0, 0, 0)

    def mnpout_(self, key: int) -> tuple[bytes, float, float, float, float, int]:
        """While a method waits for the FCN, the value is that of the trial point."""
        entry = self._queries.entry(key)
        if entry is None:
            return b"undefined", 0.0, 0.0, 0.0, 0.0, -1
        number, value, error, lower, upper, slot = entry
        if (trial := self.dispatcher.trial_point) is not None:
            value = trial[number - 1]
        name = self._session.table.names[number][:NAME_WIDTH].encode(errors="replace")
        return name, value, error, lower, upper, slot if key > 0 else number

    def mnerrs_(self, key: int) -> Errors:
        return self._queries.errors(key)

    def mnemat_(self, address: int, dimension: int) -> None:
        covariance = self._session.covariance
        if covariance is None:
            return
        size = max(min(len(covariance), dimension), 0)
        rows = covariance[:size, :size].tolist()
        for index, row in enumerate(rows):
            doubles_at(address + index * dimension * _DOUBLE_BYTES, size)[:] = row
        self._shell.paper.write_all(passed_matrix(self._session, rows, dimension))

    # The FCN's X was MINUIT's own array of values

    def _with_fresh_x(self, code: int) -> int:
        """An FCN that has given a command, or defined a parameter, sees the new values in X."""
        if self._bridge.fcn.point is not None and self.dispatcher.trial_point is None:
            values = self._session.readout.point().tolist()[:_X_ROOM]
            self._bridge.x(len(values))[:] = values
        return code

    def adopt_x(self) -> None:
        """What the FCN has assigned to X stays, unless a method is moving that parameter."""
        session, trial = self._session, self.dispatcher.trial_point
        known = (session.readout.point() if trial is None else trial).tolist()[:_X_ROOM]
        moving = () if trial is None else session.readout.variable
        for number, value in enumerate(self._bridge.x(len(known)), start=1):
            is_new = value != known[number - 1] and math.isfinite(value)
            if is_new and number in session.table.names and number not in moving:
                overwrite_value(session.runner, number, value)

    # Inner routines that programs call all the same

    def mncler_(self) -> None:
        if not self.dispatcher.would_upset_work("MNCLER"):
            self._session.clear()
            self._shell.narrator.heading_due = True

    def work(self, command: str) -> None:
        """MNMIGR and its kin."""
        self._with_fresh_x(self.dispatcher.run_unannounced(command))

    def mnfixp_(self, slot: int) -> int:
        entry = self._queries.entry(-slot) if slot > 0 else None
        return self.dispatcher.run_unannounced("FIX", entry.number) if entry else 1

    def mnfree_(self, which: int) -> None:
        """All for 0, the one fixed last for 1, and otherwise the parameter of minus that number."""
        self.dispatcher.run_unannounced("RELEASE" if which < 0 else "RESTORE", abs(which))

    def mnprin_(self, kind: int, fval: float) -> None:
        if kind == 0:
            self._shell.paper.write_all(status_lines(self._session, fval))
        else:
            self._shell.paper.write_all(parameter_table(self._session, _TABLES.get(kind), fval))

    def mnmatu_(self, kind: int) -> None:
        self._shell.paper.write_all(matrix_block(self._session, with_covariance=kind == 1))

    def mnsave_(self) -> None:
        try:
            save(self._shell, "")
        except InputError as error:
            self.dispatcher.refuse(error)


def _text(raw: bytes) -> str:
    return raw.decode() if raw.isascii() else plain(decode(raw))


def _name(raw: bytes) -> str:
    """It may be blank, or a variable that was never set."""
    name = _text(raw).rstrip()
    return name if name.isprintable() else "".join(c if c.isprintable() else " " for c in name)
