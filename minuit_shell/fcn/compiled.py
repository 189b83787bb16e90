"""Finding the FCN in a Fortran source file or in a shared library."""

import os
import re
import sys
from collections.abc import Mapping, Sequence

from minuit_shell.errors import InputError, Place, did_you_mean, located
from minuit_shell.fcn.function import Definition
from minuit_shell.files import note_input
from minuit_shell.fortran.classic import ClassicFcn, Entry, Precision
from minuit_shell.fortran.compiler import build
from minuit_shell.fortran.endings import empty_blocks
from minuit_shell.fortran.externals import with_declarations
from minuit_shell.fortran.library import Library, Prototype
from minuit_shell.fortran.listing import source_of

_USUAL_NAME = "fcn"
_MINUIT_CALL = re.compile(r"\s[^!]*\bcall\s*minuit\s*\(\s*(\w+)\s*,\s*(\w+)", re.IGNORECASE)
_FILE_NAME = re.compile(r"""\bfile\s*=\s*(['"])(.+?)\1""", re.IGNORECASE)  # in an OPEN
_ARGUMENTS = re.compile(r"integer4( real[48]){3} integer4( \S+)?")


def from_library(path: str, name: str) -> Definition:
    return _definition(Entry(Library(path), name), path)


def from_source(path: str, name: str) -> Definition:
    lines, suffix, flags = source_of(path)
    declared = with_declarations([lines], are_all=True)[0] if suffix == ".f" else lines
    library = build(declared, suffix, flags)
    prototypes = library.prototypes()
    passed_fcn, utility = _passed_to_minuit(library.lines)
    name = _chosen(name.lower(), passed_fcn, prototypes, path)
    if not _is_fcn(prototypes[name]):
        raise InputError(
            f"{name.upper()} in {path} must be a SUBROUTINE (NPAR,GIN,F,X,IFLAG,FUTIL), with "
            "NPAR and IFLAG of type INTEGER, and GIN, F and X of type DOUBLE PRECISION"
        )
    precision = Precision(*prototypes[name].arguments[1:4])
    if "real4" in (precision.f, precision.x):
        _note(
            f"{name.upper()} in {path} works in single precision: "
            "SET EPS 1E-7 tells MINUIT so, or declare F and X DOUBLE PRECISION"
        )
    if "main" in prototypes:
        _note(
            f"the main program in {path} is not run: the commands take its place, "
            f"and whatever it reads or sets up must be done by {name.upper()} at IFLAG = 1; "
            f"`minuit-shell {path}` runs the whole program"
        )
    for _, file in _FILE_NAME.findall("\n".join(line.text for line in lines)):
        if os.path.isfile(file):
            note_input(file)
    for advice, place in empty_blocks(library.symbols(), library.lines):
        _note(advice, place)
    return _definition(Entry(library, name, utility, precision), path)


def _definition(entry: Entry, path: str) -> Definition:
    return Definition(ClassicFcn(entry), source=f"{path}:{entry.name}")


def _passed_to_minuit(lines: Sequence[Place]) -> tuple[str, str]:
    """The FCN and the FUTIL that a main program names, or else their usual names."""
    calls = (found for line in lines if (found := _MINUIT_CALL.match(line.text)))
    return next(((call[1].lower(), call[2].lower()) for call in calls), (_USUAL_NAME, "futil"))


def _chosen(name: str, passed: str, prototypes: Mapping[str, Prototype], path: str) -> str:
    """The routine asked for. If the usual name is not there, the one that must be meant."""
    if name in prototypes:
        return name
    fitting = [other for other, prototype in prototypes.items() if _is_fcn(prototype)]
    if name == _USUAL_NAME and (passed in fitting or len(fitting) == 1):
        return passed if passed in fitting else fitting[0]
    names = [other.upper() for other in fitting]
    listing = f"; it has {', '.join(names)}: choose one with FILE:NAME" if names else ""
    hint = did_you_mean(name, names) or listing
    raise InputError(f"{path} defines no subroutine named {name.upper()}{hint}")


def _is_fcn(prototype: Prototype) -> bool:
    return prototype.result == "void" and bool(_ARGUMENTS.fullmatch(" ".join(prototype.arguments)))


def _note(advice: str, place: Place | None = None) -> None:
    if sys.stderr is not None:
        print(located(f"note: {advice}", place), file=sys.stderr, flush=True)
