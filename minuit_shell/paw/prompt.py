"""PAW commands one at a time: typed at a terminal, piped in, or following the command PAW."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from minuit_shell.errors import InputError, Place
from minuit_shell.language.text import lines_of
from minuit_shell.paw.interpreter import Paw
from minuit_shell.paw.kuip.macros import read_macros
from minuit_shell.repl.prompt import Terminated, ask_plainly, heeding_sigterm, is_dumb_terminal


def run_statements(paw: Paw, read: Callable[[bool], Place | None]) -> None:
    """Run each line, or each block once it is whole, until EXIT or the end.

    `read` is told whether a block is open, and gives the next line or None.
    """
    while first := read(False):
        try:
            macros = read_macros(_lines_from(first, read), until_whole=True)
        except InputError as error:
            paw.report(error)
            continue
        if not paw.run_typed(macros):
            return


def _lines_from(first: Place, read: Callable[[bool], Place | None]) -> Iterator[Place]:
    yield first
    yield from iter(lambda: read(True), None)


def run_paw_prompt(paw: Paw) -> None:
    """Converse until EXIT or Ctrl-D. Neither an error nor Ctrl-C ends the conversation."""
    if not paw.terminal.has_person:
        run_statements(paw, lambda _: paw.terminal.ask(None))
        return
    keyboard = _Keyboard(paw)
    strict, paw.shell.strict = paw.shell.strict, False
    try:
        with heeding_sigterm():
            while not _converse(paw, keyboard):
                pass
    finally:
        paw.shell.strict = strict


def _converse(paw: Paw, keyboard: _Keyboard) -> bool:
    """True if the user has asked to leave, and False after Ctrl-C."""
    try:
        run_statements(paw, keyboard.read)
    except Terminated:
        raise
    except KeyboardInterrupt:
        keyboard.pasted = iter(())
        paw.shell.write_note("interrupted")
        return False
    return True


class _Keyboard:
    def __init__(self, paw: Paw) -> None:
        self.pasted: Iterator[Place] = iter(())
        self._count = 0
        self._ask: Callable[[str], str] = ask_plainly
        if not is_dumb_terminal():
            from minuit_shell.paw.editor import Editor

            self._ask = Editor(paw).ask

    def read(self, in_block: bool) -> Place | None:
        while (line := next(self.pasted, None)) is None:
            try:
                self.pasted = lines_of(self._ask("... > " if in_block else "PAW > "), "<prompt>")
            except EOFError:
                return None
        self._count += 1
        return line._replace(line=self._count)
