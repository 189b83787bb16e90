"""Where a macro's files are looked for and written."""

import os
from collections.abc import Iterator, Sequence

from minuit_shell.errors import InputError, Place
from minuit_shell.files import as_given, reason_of, write_atomically


class Folders:
    def __init__(self) -> None:
        self.current = ""  # as LCDIR has set it; the process itself stays where it is
        self.macro_path: list[str] = []
        self.reading: Iterator[Place] | None = None  # the file that VECTOR/READ has left open
        self.writing: str | None = None  # and that of VECTOR/WRITE
        self.tables: set[str] = set()  # those that VECTOR/READ has read, and WRITE may update

    def destination(self, name: str) -> str:
        expanded = os.path.expandvars(os.path.expanduser(name.strip()))
        return as_given(os.path.join(self.current, expanded))

    def find(self, name: str, others: Sequence[str]) -> str:
        """Look in the current folder, then in `others`. Old macros often shout their file names."""
        paths = (
            os.path.join(folder, self.destination(spelling))
            for spelling in (name, name.lower())
            for folder in ("", *others)
        )
        return next(filter(os.path.exists, paths), self.destination(name))


def write_lines(
    path: str, lines: Sequence[str], *, append: bool = False, updates: bool = False
) -> None:
    text = "".join(line + "\n" for line in lines)
    if not append:
        write_atomically(path, text, updates=updates)
        return
    try:
        with open(path, "a", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {reason_of(error)}") from None
