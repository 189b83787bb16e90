"""What a shell remembers of its past: the steps that UNDO takes back, and the journal."""

import contextlib
from collections.abc import Iterator

from minuit_shell.errors import FcnError, InputError, Place
from minuit_shell.interpreter.declaration import Command, Ending, Kind
from minuit_shell.interpreter.journal import Journal, check_format, format_of, stamp_of
from minuit_shell.interpreter.parsing import text_argument
from minuit_shell.interpreter.undo import Moment, UndoStack
from minuit_shell.language.cards import Card, is_card
from minuit_shell.language.fields import as_field, file_name
from minuit_shell.language.source import Expect, Source
from minuit_shell.session.session import FitSession

_MOST_SEPARATE_CARDS = 100  # with more parameters, cards in a row are one step for UNDO


class Recorder:
    """The shell tells it of each input, each line read, and each command run."""

    def __init__(self, session: FitSession) -> None:
        self._session = session
        self.steps = UndoStack(session)
        self.journal = Journal(session)
        self._left_at: Moment | None = None  # as the latest input left the session
        self._depth = 0  # of inputs that a command reads to their end, as RUN does
        self._first_line: Place | None = None  # of the outermost input
        self._has_heading = False  # whether that is read as a command file, title first
        self._latest_command: Place | None = None
        self._defining = False  # whether the line run last defined parameters

    @contextlib.contextmanager
    def following(self, source: Source) -> Iterator[None]:
        self._depth += 1
        try:
            with (
                self._following_outermost(source) if self._depth == 1 else contextlib.nullcontext()
            ):
                yield
        finally:
            self._depth -= 1

    @contextlib.contextmanager
    def _following_outermost(self, source: Source) -> Iterator[None]:
        if self._left_at is None or not self._is_unchanged(self._left_at):
            # Python has been at work, and no line accounts for what it did.
            self.steps.clear()
            self._defining = False
            self.journal = Journal(self._session)
        self._first_line, self._latest_command, self._has_heading = None, None, False
        mark = self.journal.mark()
        try:
            yield
        except KeyboardInterrupt:
            if self._latest_command:
                self.journal.cut_short(self._latest_command, "interrupted")
            raise
        finally:
            self._left_at = Moment.of(self._session)
            # The lines of a journal are kept, so that it can be continued under its own name.
            continued = self._first_line and format_of(self._first_line)
            if source.path and self._has_heading and not continued:
                self.journal.replace_by_file(mark, source.path)

    def note_line(self, line: Place, expect: Expect, redirected: bool = False) -> None:
        check_format(line)
        if redirected or self._depth != 1:  # the line that named the file stands for these
            return
        if self._first_line is None:
            self._first_line, self._has_heading = line, expect is Expect.TITLE
            self.journal.begin_input(expect)
        if expect is Expect.COMMAND:
            self._latest_command = line
            if not self._has_heading:
                self.journal.end_cards_before(line)
        self.journal.record(line)

    def note_card(self, line: Place, card: Card) -> None:
        """A card on its own must not run on from an earlier block of cards when it is replayed."""
        if line is self._latest_command and not self._has_heading:
            numbers = card.numbers if card.limits[0] is not None else card.numbers[:2]
            name, exact = as_field(card.name)
            fields = " ".join([str(card.number), name, *map(repr, numbers)])
            self.journal.restate(line, f"PARAMETERS {fields}{exact}")

    def note_ending(self, line: Place, ending: Ending, skip: bool) -> None:
        if ending is not Ending.NEXT_BLOCK or not self._has_heading:
            self.journal.restate_ending(line, skip)

    def note_pause(self) -> None:
        """No command is running, so Ctrl-C would interrupt none."""
        self._latest_command = None

    @contextlib.contextmanager
    def running(self, line: Place, command: Command | None) -> Iterator[None]:
        """Watch a command, or with None a parameter card or an unknown word."""
        defines = command.name == "PARAMETERS" if command else is_card(line.text)
        continues, self._defining = defines and self._defining, defines
        many = len(self._session.table.names) > _MOST_SEPARATE_CARDS
        # A copy of the state for each of thousands of cards would take quadratic time.
        with self._joined(line) if continues and many else self._as_step(line, command):
            yield

    @contextlib.contextmanager
    def _joined(self, line: Place) -> Iterator[None]:
        try:
            yield
        except InputError:
            self.journal.strike(line, "refused")
            raise

    @contextlib.contextmanager
    def _as_step(self, line: Place, command: Command | None) -> Iterator[None]:
        before, path = Moment.of(self._session), _file_named(line, command)
        stamp = stamp_of(path) if path else None
        if command and not command.journalled:
            self.journal.restate(line)
        try:
            yield
        except Exception as error:
            if isinstance(error, FcnError):
                self.journal.cut_short(line, "the FCN failed")
            elif self._is_unchanged(before):
                self.journal.strike(line, "refused")
            raise
        else:
            if stamp and stamp_of(path) == stamp and command and command.journalled:
                self.journal.depend_on(path)  # it was read, since it was not written
        finally:
            if command is None or command.undoable:
                self.steps.note(line.text.strip(), before)

    def _is_unchanged(self, moment: Moment) -> bool:
        then = moment.snapshot
        return then.calls == self._session.nfcn and self._session.runner.is_as(then)


def _file_named(line: Place, command: Command | None) -> str:
    if command is None or not any(argument.kind is Kind.PATH for argument in command.arguments):
        return ""
    return file_name(text_argument(line))
