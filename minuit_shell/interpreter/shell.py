"""The interpreter that the prompt, command files and `Session.execute` all share."""

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TextIO

from minuit_shell import capacity
from minuit_shell.engine.events import Caveat
from minuit_shell.errors import FormulaError, InputError, MinuitError, Place, located
from minuit_shell.files import unwritable
from minuit_shell.interpreter.declaration import Command, Echo, Ending, Group
from minuit_shell.interpreter.echo import echo_of, rejection_of
from minuit_shell.interpreter.inputs import DataCards, FatalInputError, InputStack, check_depth
from minuit_shell.interpreter.parsing import (
    Call,
    UnreadableFieldsError,
    argument_values,
    bad_destinations,
    command_in,
    parse,
)
from minuit_shell.interpreter.progress import Progress, SharedPaper
from minuit_shell.interpreter.recorder import Recorder
from minuit_shell.interpreter.units import Units
from minuit_shell.language.cards import Card, UnreadableNumberError, is_card, read_card
from minuit_shell.language.fields import exact_text, is_classic_comment, is_silent_comment
from minuit_shell.language.source import Expect, Source
from minuit_shell.plots.gallery import Gallery
from minuit_shell.printout.advice import CAVEATS
from minuit_shell.printout.narrator import Narrator, Paper
from minuit_shell.printout.of_session import EQUAL_LIMITS, number_rejected
from minuit_shell.session.messages import Advice, Defined
from minuit_shell.session.session import FitSession

_MOST_WARNINGS = 10
_PROMPTS = {
    Expect.COMMAND: " ENTER MINUIT COMMAND:",
    Expect.TITLE: ' ENTER MINUIT TITLE, or "SET INPUT n" :',
    Expect.CARD: " ENTER MINUIT PARAMETER DEFINITION:",
}


class Caller(Protocol):
    """A program that is running. The commands that it gives come from no file."""

    def place(self) -> Place | None:
        """Of its call that is in progress."""

    def note(self, advice: str) -> None: ...


class Shell:
    """Reads commands, runs them on a session, and reports what goes wrong.

    The classic printout goes to `stream`; everything else goes to `notes`. A `strict` shell raises
    at the first error, and any other reports it and carries on.
    """

    def __init__(
        self,
        session: FitSession,
        gallery: Gallery,
        stream: TextIO | None,
        notes: TextIO | None,
        strict: bool,
    ) -> None:
        self.session = session
        self.progress = Progress(session)
        self.paper: Paper = SharedPaper(stream, self.progress, self._give_up_output)
        self.narrator = Narrator(session, self.paper)
        self.units = Units(self.paper)
        self.recorder = Recorder(session)
        self.gallery = gallery
        self.notes = notes
        self.strict = strict
        self.failed = False  # whether any error has been reported
        self.interactive = False  # MINUIT's own mode, as SET INTERACTIVE sets it
        self.loading = False  # whether the lines are those of a SAVE file
        self.in_heading = False  # whether a data block's title or cards are being read
        self.intercept: Callable[[Place], bool] | None = None  # true for a line that it has run
        self.enter_paw: Callable[[str], None] | None = None  # set by whoever offers PAW
        self.caller: Caller | None = None
        self.command_number = 0
        self.closing_words = ""  # of the command that ended the run
        self.inputs = self._stack_on(Source(iter(())))
        self.call = Call(Place("", 0), None, "")  # the command being run
        self._complaints: list[InputError] = []
        self._noted: set[str] = set()
        self._outer_inputs: list[InputStack] = []
        if stream is not None:
            self.start_printing()
        if notes is not None:
            session.messages.listeners.append(self._note_caveat)

    def start_printing(self) -> None:
        if self.narrator not in self.session.messages.listeners:
            self.session.messages.listeners.append(self.narrator)

    @contextlib.contextmanager
    def speaking(self, stream: TextIO, notes: TextIO) -> Iterator[None]:
        """Let a shell that has no stream for its printout, or none for notes, use these a while."""
        with contextlib.ExitStack() as undo:
            listeners = self.session.messages.listeners
            if self.paper.stream is None:
                self.units.use_as_standard_output(stream)
                undo.callback(self.units.use_as_standard_output, None)
                self.start_printing()
                undo.callback(listeners.remove, self.narrator)
            if self.notes is None:
                self.notes = notes
                undo.callback(setattr, self, "notes", None)
                listeners.append(self._note_caveat)
                undo.callback(listeners.remove, self._note_caveat)
            yield

    @property
    def level(self) -> int:
        return self.session.messages.printing.level

    @property
    def conversing(self) -> bool:
        """Whether the input is taken to come from a person."""
        return self.interactive and (self.inputs.current.keeps_mode or not self.inputs.redirected)

    # Reading

    @contextlib.contextmanager
    def reading(self, source: Source) -> Iterator[None]:
        """Make `source` the primary input for a while."""
        check_depth(len(self._outer_inputs))
        call = self.call
        self._outer_inputs.append(self.inputs)
        self.inputs = self._stack_on(source)
        try:
            with self.recorder.following(source):
                yield
        finally:
            self.inputs, self.call = self._outer_inputs.pop(), call

    def restart_input(self, source: Source) -> None:
        """Make `source` the primary input from now on, with nothing stacked on it."""
        self.inputs = self._stack_on(source)

    def is_reading(self, path: str) -> bool:
        return any(inputs.is_reading(path) for inputs in (self.inputs, *self._outer_inputs))

    def read(self, expect: Expect) -> Place | None:
        if self.conversing and not self.inputs.current.typed and expect in _PROMPTS:
            self.paper.write(_PROMPTS[expect])
            self.narrator.heading_due &= expect is not Expect.CARD
        if self.inputs.current.typed:
            if expect is Expect.COMMAND:
                self.recorder.note_pause()
            with self.progress.aside():
                line = self.inputs.read(expect)
        else:
            line = self.inputs.read(expect)
        if line:
            self._note_line(line, expect)
        return line

    def ask(self, question: str) -> str:
        """In MINUIT's interactive mode, the next line of the input is the answer."""
        self.paper.write(question)
        answer = self.read(Expect.DATA)
        return answer.text.strip() if answer else ""

    def _note_line(self, line: Place, expect: Expect = Expect.DATA) -> None:
        self.recorder.note_line(line, expect, self.inputs.redirected)

    @contextlib.contextmanager
    def lending_input(self) -> Iterator[None]:
        """Let a five-argument FCN read its data cards, as standard input, from our own."""
        source = self.inputs.current
        if not self.session.runner.function.keeps_state or source.typed or source.shared:
            yield
            return
        own, sys.stdin = sys.stdin, DataCards(source, self._note_line)
        try:
            yield
        finally:
            sys.stdin = own

    def _stack_on(self, source: Source) -> InputStack:
        return InputStack(source, self.paper, self._announce_return)

    def _announce_return(self) -> None:
        if self.level >= 0:
            self.paper.write_all(self.describe_input("WILL NOW BE READ"))

    def describe_input(self, verb: str) -> list[str]:
        mode, source = "INTERACTIVE MODE" if self.conversing else "BATCH MODE", self.inputs.current
        name = source.path if self.inputs.redirected or source.shared else "stdin"
        return [f" INPUT {verb} IN {mode:16} FROM UNIT NO.{source.unit:3d}", f" FILENAME: {name}"]

    # Running

    def run(self, source: Source) -> Ending:
        """Run commands, with no title or parameter block before them, until they end."""
        with self.reading(source):
            return self.run_commands()

    def run_commands(self) -> Ending:
        bad_commands = 0
        while line := self.read(Expect.COMMAND):
            try:
                if ending := self.run_line(line):
                    return ending
            except FatalInputError:
                raise
            except MinuitError as error:
                self.report(error, line)
                bad_commands += isinstance(error, InputError) and not self.inputs.primary.typed
            if bad_commands > capacity.BAD_COMMANDS:
                cause = f"giving up after {capacity.BAD_COMMANDS} bad commands"
                raise FatalInputError(cause, line, "TOO MANY INCOMPREHENSIBLE COMMANDS.")
        return Ending.END_OF_DATA

    def run_line(self, line: Place) -> Ending | None:
        """Run one line, and raise what goes wrong."""
        self._noted.clear()
        self.call = Call(line, None, "")
        if is_silent_comment(line.text) or (self.intercept and self.intercept(line)):
            return None
        command = None if is_classic_comment(line.text) else command_in(line.text)
        with (
            self.recorder.running(line, command),
            self.progress.watching(command.name if command else "", self.notes),
        ):
            return self._interpret(line)

    def _interpret(self, line: Place) -> Ending | None:
        if is_card(line.text):
            self.define_card(line)
            return None
        self.narrator.heading_due = True
        call = self.call = self.parse(line)
        self.echo(call)
        if call.command is None:
            self.reject(call)
            return None
        if call.command.group in (Group.MINIMISING, Group.ANALYSIS):
            for inputs in (self.inputs, *self._outer_inputs):
                self.warn_of_destinations(inputs.survey())
        return self.carry_out(call.command)

    def carry_out(self, command: Command, *, judging: bool = True) -> Ending | None:
        """Perform a command, note any doubt of the minimum it found, and raise its complaints."""
        line, minimisation = self.call.line, self.session.readout.descent
        outer, self._complaints = self._complaints, []
        try:
            ending = self.perform(command)
        finally:
            complaints, self._complaints = self._complaints, outer
        if judging and command.undoable and self.session.readout.descent is not minimisation:
            self.note_doubts()
        if complaints:
            *earlier, last = complaints
            for complaint in earlier:
                self.report(complaint, line)
            raise last
        return ending

    def perform(self, command: Command) -> Ending | None:
        """Run a command on the arguments of the current line."""
        values = argument_values(self.call, command.arguments)
        if command.origin:
            self.session.controls.stamp(command.origin)
        for doubt in self.call.doubts:
            self.note(doubt)
        return command.handler(self, *values)

    def define_card(self, line: Place) -> bool:
        """Define the parameter on a card. False if the line ends the parameter block instead."""
        try:
            card = read_card(line)
        except UnreadableNumberError as error:
            self._announce_unreadable(error.field)
            raise
        if card:
            if card.doubt:
                self.note(card.doubt, line)
            card = card._replace(name=exact_text(card.name, line.text))
            self.define(card)
            self.recorder.note_card(line, card)
        return card is not None

    def define(self, card: Card) -> None:
        self._announce_rejection(card)
        # A saved card tells all; on any other, limits that the FCN declares fill a gap.
        define = self.session.runner.define if self.loading else self.session.define
        lower, upper = card.limits
        define(card.name, card.value, card.step, lower, upper, card.number)

    def _announce_unreadable(self, field: str) -> None:
        self.paper.write(f' FORMAT ERROR IN NUMERIC FIELD: "{field[:19].upper()}"')

    def _announce_rejection(self, card: Card) -> None:
        lower, upper = card.limits
        if not 0 < card.number <= capacity.PARAMETER_NUMBER:
            self.paper.write_all(number_rejected(card.number))
        elif card.step > 0 and lower is not None and lower == upper:
            self.narrator(Defined(card.number, card.name, card.value, card.step, (lower, lower)))
            self.paper.write_all(EQUAL_LIMITS)

    def parse(self, line: Place) -> Call:
        if is_classic_comment(line.text):
            try:
                return parse(line, {})._replace(command=None)
            except UnreadableFieldsError:
                return Call(line, None, line.text.strip().upper()[:20])
        try:
            return parse(line, self.session.table.names)
        except UnreadableFieldsError as error:
            for field in error.fields:
                self._announce_unreadable(field.text)
            self.paper.write(" COMMAND CANNOT BE INTERPRETED")
            raise

    def echo(self, call: Call) -> None:
        style = call.command.echo if call.command else Echo.USUAL
        if style is Echo.NONE:
            return
        self.command_number += 1
        if self.paper.stream is not None and (style is Echo.VERBATIM or self.level >= 0):
            self.paper.write_all(echo_of(call, self.command_number))

    def reject(self, call: Call) -> None:
        lines, error = rejection_of(call)
        if not call.text.strip():
            self.session.controls.stamp("")
        self.paper.write_all(lines)
        if error:
            raise error

    # Reporting

    def complain(self, cause: str, position: int) -> None:
        """Note a bad argument, to be reported once the command has done what it can."""
        if self.caller and self.call.command is None:  # it has called a routine, with no command
            self.caller.note(cause)
        else:
            self._complaints.append(InputError(cause, self.call.place_of(position)))

    @contextlib.contextmanager
    def pointing_into(self, formula: str) -> Iterator[None]:
        """Put the caret of a fault in the formula at its place in the command line."""
        try:
            yield
        except FormulaError as error:
            line = self.call.line
            start = line.text.index(formula, len(line.text) - len(line.text.lstrip()) + 4)
            raise InputError(error.cause, line.at(start + error.column)) from None

    def report(self, error: MinuitError, line: Place | None = None) -> None:
        """Say what went wrong and where, or raise it if the shell is strict."""
        if self.caller and line and not line.file:
            if isinstance(error, InputError) and not self.strict:  # the program gets a code
                self.caller.note(error.cause)
                return
            error.place, line = self.caller.place(), None
        self.failed = True
        if error.place is None:
            error.place = line
        if self.strict:
            raise error
        if line is not None and line is not self.call.line:  # a card that is forgiven
            self.recorder.journal.strike(line, "refused")
        self.write_note(str(error))

    def note(self, advice: str, line: Place | None = None) -> None:
        """Remark on a line, or else once on the current one."""
        if self.caller and not (line or self.call.line).file:
            self.caller.note(advice)
            return
        if line is None:
            if advice in self._noted:
                return
            self._noted.add(advice)
            line = self.call.line
        self.write_note(located(f"note: {advice}", line if line.file else None))

    def warn_of_destinations(self, lines: Iterable[Place]) -> None:
        """The run goes on, since the folder may yet be made. Only a strict shell stops here."""
        for error in itertools.islice(bad_destinations(self, lines), _MOST_WARNINGS):
            if self.strict:
                self.report(error)
            self.note(f"this line is going to fail: {error.cause}", error.place)

    def write_note(self, text: str) -> None:
        if self.notes is not None:
            with contextlib.suppress(OSError), self.progress.aside():  # no note is worth the fit
                print(text, file=self.notes, flush=True)

    def _give_up_output(self, error: OSError) -> None:
        """A full disk ends SET OUTPUT, but not the fit."""
        path = self.units.output_path
        if path is None:
            raise error
        self.units.close()
        cause = f"{unwritable(path, error)}; the printout returns to standard output"
        self.report(InputError(cause), self.call.line if self.call.line.file else None)

    def note_doubts(self) -> None:
        if self.notes is not None and (doubts := self.session.verdict.first_doubt()):
            self.note(doubts)

    def _note_caveat(self, event: object) -> None:
        if isinstance(event, Caveat | Advice):
            if not self.call.line.file:  # from Python, where no command begins or ends
                self._noted.clear()
            self.note(CAVEATS[event] if isinstance(event, Caveat) else event.advice)
