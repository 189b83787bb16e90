"""The conversation at a terminal, through the same interpreter as command files."""

from __future__ import annotations

import contextlib
import os
import select
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from types import FrameType
from typing import TextIO

from minuit_shell.engine.results import Status
from minuit_shell.errors import MinuitError, Place, internal_error, wants_tracebacks
from minuit_shell.interpreter.declaration import Ending
from minuit_shell.interpreter.progress import is_terminal
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.source import Expect, Source
from minuit_shell.language.text import lines_of
from minuit_shell.repl.context import as_help
from minuit_shell.session.session import FitSession

Ask = Callable[[str, Expect], str]

_SIGNAL_CHECK_SECONDS = 0.2
_HINT = (
    "FCN model.py loads a function, PARAMETERS defines its parameters, MIGRAD fits.",
    "HELP lists the commands, Tab completes, UNDO takes back, Ctrl-D leaves.",
)
_PROMPTS = {
    Expect.COMMAND: "MINUIT> ",
    Expect.CARD: "  card> ",
    Expect.TITLE: " title> ",
    Expect.DATA: "  data> ",
}


def run_prompt(shell: Shell) -> None:
    """Converse until EXIT or Ctrl-D, whatever goes wrong. The shell's modes are then restored."""
    with shell.speaking(sys.stdout, sys.stderr), _conversing(shell), heeding_sigterm():
        if shell.intercept is None:  # whoever adds commands has its own greeting
            shell.write_note("\n".join(_HINT[1:] if shell.session.runner.hosted else _HINT))
        keyboard = _Keyboard(_choose_editor(shell.session))
        while not _converse(shell, keyboard):
            pass


def _converse(shell: Shell, keyboard: _Keyboard) -> bool:
    """Run commands until something cuts one short. True if the user has asked to leave."""
    try:
        if shell.run(keyboard) is Ending.NEXT_BLOCK:
            shell.write_note("note: the fit stays; CLEAR begins another, and EXIT leaves")
            return False
        return True
    except Terminated:
        raise
    except KeyboardInterrupt:
        kept = shell.session.status is Status.INTERRUPTED
        shell.write_note("\ninterrupted" + "; the best point so far is kept" * kept)
    except MinuitError as error:
        shell.report(error)
    except OSError:  # the printout has nowhere to go
        raise
    except Exception as error:
        if keyboard.is_broken or wants_tracebacks():
            raise
        shell.failed = True
        shell.write_note(internal_error(error))
    keyboard.forget_pasted()
    return False


class _Keyboard(Source):
    """The lines that a person types or pastes."""

    typed = True

    def __init__(self, ask: Ask) -> None:
        super().__init__(iter(()))
        self._ask = ask
        self._pasted: deque[str] = deque()
        self._count = 0
        self._failures = 0  # of the editor, in a row

    @property
    def is_broken(self) -> bool:
        """Whether asking again would only fail again, for ever."""
        return self._failures > 2

    def forget_pasted(self) -> None:
        self._pasted.clear()

    def fetch(self, expect: Expect) -> Place | None:
        text = self._next_text(expect)
        while expect is Expect.COMMAND and text is not None and not text.strip():
            text = self._next_text(expect)
        if text is None:
            return None
        self._count += 1
        return Place("<prompt>", self._count, as_help(text) if expect is Expect.COMMAND else text)

    def _next_text(self, expect: Expect) -> str | None:
        """None to leave. Ctrl-C drops the line being typed; like Ctrl-D, it also ends the cards."""
        if not self._pasted:
            self._failures += 1
            answer: str | None
            try:
                answer = self._ask(_PROMPTS[expect], expect)
            except EOFError:
                answer = None if expect is Expect.COMMAND else ""
            except KeyboardInterrupt as interrupt:
                if isinstance(interrupt, Terminated) or expect in (Expect.TITLE, Expect.DATA):
                    raise
                answer = ""
            self._failures = 0
            if answer is None:
                return None
            self._pasted.extend(line.text for line in lines_of(answer or "\n", "<prompt>"))
        return self._pasted.popleft()


def is_dumb_terminal() -> bool:
    return os.environ.get("TERM") in ("dumb", "unknown")


def _choose_editor(session: FitSession) -> Ask:
    has_screen = is_terminal(sys.stdout) or is_terminal(sys.stderr)
    if is_terminal(sys.stdin) and has_screen and not is_dumb_terminal():
        from minuit_shell.repl.editor import Editor

        return Editor(session).ask
    return lambda prompt, _: ask_plainly(prompt)


def ask_plainly(prompt: str) -> str:
    """For a dumb terminal or a pipe. The prompt stays out of the printout."""
    if sys.stdin is None or sys.stdin.closed:
        raise EOFError
    print(prompt, end="", file=sys.stderr, flush=True)
    try:
        # A signal that comes just before a blocking read would not be heeded until a key is typed.
        while os.name == "posix" and sys.stdin.isatty() and not _has_input(sys.stdin):
            pass
        return input()
    except (EOFError, KeyboardInterrupt):
        print(file=sys.stderr)
        raise


def _has_input(terminal: TextIO) -> bool:
    return bool(select.select([terminal], [], [], _SIGNAL_CHECK_SECONDS)[0])


@contextlib.contextmanager
def _conversing(shell: Shell) -> Iterator[None]:
    printing = shell.session.messages.printing
    modes = shell.interactive, shell.strict
    page = printing.page_width, printing.page_length, printing.page_throw
    shell.interactive, shell.strict = True, False
    printing.suit_terminal()
    try:
        yield
    finally:
        shell.interactive, shell.strict = modes
        printing = shell.session.messages.printing  # UNDO may have replaced it
        printing.page_width, printing.page_length, printing.page_throw = page


class Terminated(KeyboardInterrupt):
    """SIGTERM, which ends the program where Ctrl-C ends only the command."""


@contextlib.contextmanager
def heeding_sigterm() -> Iterator[None]:
    """The command line turns SIGTERM into Ctrl-C. Here that alone would not end the program."""

    def terminate(_signal: int, _frame: FrameType | None) -> None:
        raise Terminated

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
