"""Reading commands from a terminal."""

from __future__ import annotations

from minuit_shell.commands.inputs import FatalInputError
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import Place
from minuit_shell.language.source import Expect, Source
from minuit_shell.language.text import plain


class _Terminal(Source):
    typed = True

    def __init__(self) -> None:
        super().__init__(iter(()))
        self._count = 0

    def fetch(self, expect: Expect) -> Place | None:
        try:
            text = input("MINUIT> " if expect is Expect.COMMAND else f"{expect.name.lower()}> ")
        except EOFError:
            return None
        self._count += 1
        return Place("<prompt>", self._count, plain(text))


def run_prompt(shell: Shell) -> None:
    """Converse until EXIT or the end of input. No error ends the conversation."""
    shell.interactive, shell.strict = True, False
    shell.session.printing.suit_terminal()
    terminal = _Terminal()
    while True:
        try:
            shell.run(terminal)
        except FatalInputError as error:
            shell.report(error)
        except KeyboardInterrupt:
            shell.write_note("interrupted")
        else:
            return
