"""Standard input, for the macros that ask questions."""

import sys

from minuit_shell import capacity
from minuit_shell.errors import Place
from minuit_shell.language.text import plain
from minuit_shell.printout.narrator import Paper


class Terminal:
    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._count = 0

    @property
    def has_person(self) -> bool:
        return sys.stdin is not None and sys.stdin.isatty()

    def ask(self, prompt: str | None) -> Place | None:
        """The next line, or None at the end. A piped answer is shown after its prompt."""
        try:
            if self.has_person:
                line = input(prompt or "") + "\n"
            else:
                line = sys.stdin.readline(capacity.LINE_LENGTH) if sys.stdin else ""
        except (EOFError, OSError, ValueError):
            return None
        if not line:
            return None
        self._count += 1
        text = plain(line).rstrip("\r\n")
        if prompt and not self.has_person:
            self._paper.write(prompt + text)
        return Place("stdin", self._count, text)
