"""APPLICATION blocks, whose lines go to SIGMA, to the compiler, to MINUIT or to a file."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError, Place
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.kuip.substitution import with_variables
from minuit_shell.paw.kuip.words import commands_in, continued, unquote, unshield
from minuit_shell.paw.workspace import write_lines

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("KUIP/SET_SHOW/APPLICATION")
def application(paw: Paw) -> None:
    """Hand the following lines, up to the closing word, to SIGMA, COMIS, HMINUIT or DATA."""
    raise InputError("APPLICATION must be written out, not come from a variable or an alias")


@command("FORTRAN/COMIS", "FORTRAN/HMINUIT")
def converse(paw: Paw) -> None:
    """Refused alone: the lines must stand in an APPLICATION block."""
    raise InputError("write APPLICATION COMIS QUIT or APPLICATION HMINUIT EXIT before the lines")


def run(paw: Paw, heading: str, lines: Sequence[Place]) -> None:
    name, closing, *_ = *heading.split(), "", ""
    entry = tree.find(name)
    match entry and entry.path:
        case "FORTRAN/SIGMA":
            for paw.place in _statements(lines):
                paw.attempt(functools.partial(_run_sigma, paw, paw.place.text))
        case "FORTRAN/HMINUIT":
            typed = [s._replace(text=unshield(paw.substitute(s.text))) for s in _statements(lines)]
            paw.minuit.stored_commands = [*typed, paw.place._replace(text="EXIT")]
        case "FORTRAN/COMIS":
            paw.routines.load_fortran(_with_variables(paw, lines))
        case "MACRO/DATA" if closing:
            texts = [line.text for line in _with_variables(paw, lines)]
            write_lines(paw.folders.destination(closing), texts)
        case _:
            raise InputError(f"the applications are SIGMA, COMIS, HMINUIT and DATA, not '{name}'")


def _run_sigma(paw: Paw, statement: str) -> None:
    paw.sigma.run(unquote(paw.substitute(statement)))


def _statements(lines: Sequence[Place]) -> Iterator[Place]:
    following = iter(lines)
    for line in following:
        yield from (line._replace(text=t) for t in commands_in(continued(line, following).text))


def _with_variables(paw: Paw, lines: Sequence[Place]) -> list[Place]:
    return [
        line._replace(text=unshield(with_variables(line.text, paw.variables))) for line in lines
    ]
