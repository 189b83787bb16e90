"""The commands that read and write files, and the one that reads a matrix."""

import os
import re

import numpy as np

from minuit_shell.commands import display
from minuit_shell.engine.objective import Flag
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError, Place
from minuit_shell.files import as_given, check_writable, spare_inputs, write_atomically
from minuit_shell.interpreter.blocks import run_file
from minuit_shell.interpreter.declaration import Argument, Echo, Group, Kind
from minuit_shell.interpreter.inputs import READ_ERROR, FatalInputError
from minuit_shell.interpreter.journal import Reference, is_journal
from minuit_shell.interpreter.loading import load_fit, unheard
from minuit_shell.interpreter.paths import destination, locate, spare_sources
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.interpreter.units import STANDARD_OUTPUT
from minuit_shell.language.fields import crack, file_name, is_filler, read_number
from minuit_shell.language.fortran_fields import integer
from minuit_shell.language.matrix_rows import count_numbers, is_matrix_row, read_triangle
from minuit_shell.language.source import Expect, Source
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.tables import Table, parameter_table
from minuit_shell.session.savefile import (
    classic_records,
    is_save_file,
    matrix_records,
    read_whole,
    save_records,
)

_GROUP = Group.STORAGE
_LARGEST_UNIT = 9999
_CLASSIC = re.compile(r"[\s,]+classic\s*$", re.IGNORECASE)


def _save_destination(shell: Shell, name: str) -> str:
    return destination(shell, _CLASSIC.sub("", name), is_save_file)


def _journal_destination(shell: Shell, name: str) -> str:
    return destination(shell, name, is_journal)


def _output_destination(shell: Shell, rest: str) -> tuple[int | None, str]:
    """The printout needs no draft, so a writable file will do in a folder that is not."""
    unit, path = _unit_and_file(rest or str(STANDARD_OUTPUT))
    path = as_given(path)
    spare_sources(shell, path)
    spare_inputs(path)
    if path and not (os.path.isfile(path) and os.access(path, os.W_OK)):
        check_writable(path)
    return unit, path


@command(
    "SAVe",
    Argument("file [CLASSIC]", Kind.PATH, "the file saved last, or a program's SAVE unit"),
    group=_GROUP,
    origin="SAVe",
    example="SAVE fit.sav",
    check_destination=_save_destination,
)
def save(shell: Shell, name: str) -> None:
    """Write the fit to a file, in full precision.

    It keeps the title, the parameters with their limits, which of them are fixed, ERRORDEF, the
    strategy, the covariance, and any MODEL with the name of its data. The file is a command file,
    and replaces any of that name.
    With CLASSIC it has the records that MINUIT 96.03 wrote and can read: five digits, no
    settings, and fixed parameters as constants. A program's SAVE unit gets those too.
    """
    units, state = shell.units, shell.session.runner.snapshot()
    is_classic = bool(_CLASSIC.search(name))
    held = None if is_classic else units.file_for_saving(name)
    if held or is_classic:
        records, matrix = classic_records(state)
    else:
        folder = os.path.dirname(
            os.path.abspath(as_given(file_name(name) or units.save_path or ""))
        )
        records, matrix = save_records(state, folder), list(matrix_records(state))
    unit, text = units.save_unit, "\n".join(records) + "\n"
    path = held.name if held else _save_destination(shell, name) or units.save_path
    if path is None:
        shell.paper.write(*(f" UNIT{integer(unit, width)} IS NOT OPENED." for width in (3, 4)))
        raise InputError("SAVE needs a file name, as in SAVE fit.sav")
    if not held:
        write_atomically(path, text, updates=is_save_file(path))
        units.save_path = None if is_classic else os.path.abspath(path)
    shell.paper.write(f" CURRENT VALUES WILL BE SAVED ON UNIT{integer(unit, 3)}: {path}", "")
    if held:
        held.write(text)
    if matrix:
        shell.paper.write(f"{len(records):6d} RECORDS WRITTEN TO UNIT{unit:4d}:{path[:45]}")
        shell.paper.write(f" INCLUDING{len(matrix):5d} RECORDS FOR THE COVARIANCE MATRIX.", "")
    else:
        shell.paper.write(" THERE IS NO COVARIANCE MATRIX TO SAVE.")


@command(
    "SET INPut",
    Argument("[unit] file", Kind.PATH, "go back to the previous input"),
    echo=Echo.VERBATIM,
    example="SET INPUT more.mnc",
)
def set_input(shell: Shell, rest: str) -> None:
    """Read from another file until it ends.

    The file is looked for in the current folder, then beside the file that names it. A unit that
    is open already is read on from where it stands; SET INPUTREWIND starts it again.
    """
    unit, name = _unit_and_file(rest)
    if unit == 0 or (unit is None and not name):
        _go_back(shell)
        return
    try:
        shell.inputs.push(_open_input(shell, unit, name, rewind="REW" in shell.call.text))
    except InputError as error:
        raise FatalInputError(error.cause, error.place or shell.call.line, READ_ERROR) from None


@command(
    "SET OUTput",
    Argument("[unit] file", Kind.PATH, "6"),
    example="SET OUTPUT fit.log",
    check_destination=_output_destination,
)
def set_output(shell: Shell, rest: str) -> None:
    """Send the printout to a file. Unit 6 is standard output; another, alone, is fort.N."""
    shell.units.print_to(*_output_destination(shell, rest))
    shell.start_printing()
    if shell.level >= 0:
        display.show_output(shell)


@command(
    "SET COVariance",
    Argument("size", Kind.WHOLE, "ignored"),
    Argument("status", Kind.WHOLE, "3"),
    echo=Echo.VERBATIM,
    example="SET COVARIANCE 2",
)
def set_covariance(shell: Shell, _size: int, status: int) -> None:
    """Read MINUIT's internal matrix from the following lines.

    They hold the lower triangle, row by row, for the variable parameters: in free format, or
    seven to a line in fields of eleven columns. Without limits, the matrix is the covariance
    divided by ERRORDEF. A status of 1 or 2 marks it as approximate or forced.
    """
    session, line = shell.session, shell.call.line
    size = len(session.readout.free)
    matrix, count = np.zeros((size, size)), size * (size + 1) // 2
    try:
        triangle = read_triangle(_matrix_rows(shell, count), count, line)
    except InputError as error:
        raise FatalInputError(error.cause, error.place, READ_ERROR) from None
    if triangle.doubt:
        shell.note(triangle.doubt)
    matrix[np.tril_indices(size)] = triangle.numbers
    quality = Quality(status) if status in (1, 2) else Quality.ACCURATE
    session.controls.set_internal_matrix(matrix + np.tril(matrix, -1).T, quality)
    if shell.level >= 0:
        shell.paper.write_all(matrix_block(session))
    if shell.level >= 1:
        shell.paper.write_all(parameter_table(session, Table.INTERNAL))


def _unit_and_file(rest: str) -> tuple[int | None, str]:
    fields = crack(rest)
    is_numeric = fields and fields[0].starts_like_number and not fields[0].is_lone_sign
    number = read_number(fields[0].text) if is_numeric else None
    if number is None or not 0 <= number <= _LARGEST_UNIT:
        return None, file_name(rest)
    return int(number), file_name(rest[len(fields[0].text) :].lstrip(" \t,"))


def _go_back(shell: Shell) -> None:
    if shell.inputs.redirected:
        shell.inputs.pop()
    else:
        ignored = shell.call.line.text[:50]
        shell.paper.write(f" COMMAND IGNORED:{ignored}", " ALREADY READING FROM PRIMARY INPUT")


def _open_input(shell: Shell, unit: int | None, name: str, rewind: bool) -> Source:
    number = shell.units.spare() if unit is None else unit
    shell.paper.write(f" UNIT NO. :{number}", *([f" FILE NAME IS:{name}"] if name else []))
    opened = shell.units.source_on(number)
    if opened and opened.path:
        if name:
            shell.paper.write(f" UNIT{number:3d} ALREADY OPENED WITH NAME:{opened.path}")
            shell.note(f"unit {number} stays on {opened.path}; give another unit, or none")
        if rewind:
            _refuse_circle(shell, opened.path)
        return shell.units.resume(opened, rewind)
    shell.paper.write(f" UNIT{number:3d} IS NOT OPENED.")
    if not (name := name or shell.units.ask_for_name()):
        shell.paper.write(" NO FILE NAME GIVEN IN COMMAND.")
        raise InputError(f"unit {number} is not open, so it needs a file name")
    path = locate(shell, name)
    _refuse_circle(shell, path)
    if not os.path.exists(path):
        shell.paper.write(f" SYSTEM IS UNABLE TO OPEN FILE:{name}")
    source = shell.units.open_input(unit, path)
    shell.paper.write(" FILE OPENED SUCCESSFULLY.")
    return shell.units.resume(source, rewind=False)


def _refuse_circle(shell: Shell, path: str) -> None:
    if shell.inputs.is_reading(path):
        raise InputError(f"{path} is being read already, so it would include itself")


def _matrix_rows(shell: Shell, count: int) -> list[Place]:
    """Lines until there are enough numbers, or until something else comes."""
    rows: list[Place] = []
    while count > 0:
        if not shell.inputs.current.typed:
            following = shell.inputs.peek(is_filler)
            if following is None or not is_matrix_row(following.text):
                break
        line = shell.read(Expect.DATA)
        if line is None or (shell.inputs.current.typed and not line.text.strip()):
            break
        if not is_filler(line.text):
            rows.append(line)
            count -= count_numbers(line)
    return rows


@command(
    "JOUrnal",
    Argument("file", Kind.PATH),
    group=Group.STORAGE,
    example="JOURNAL today.mnc",
    journalled=False,
    check_destination=_journal_destination,
)
def journal(shell: Shell, name: str) -> None:
    """Write the commands so far as a command file that reproduces the run.

    It begins with the FCN and the files that were run. A refused command becomes a comment, and
    an interrupted one stops at the same call. The file replaces any of that name.
    """
    path = _journal_destination(shell, name)
    if not path:
        raise InputError("JOURNAL needs a file name, as in JOURNAL today.mnc")
    write_atomically(path, shell.recorder.journal.text_for(path), updates=is_journal(path))
    if shell.level >= 0:
        shell.paper.write(f" JOURNAL WRITTEN TO {path}")
    for changed in shell.recorder.journal.changed_files():
        shell.note(f"{changed} has changed since it was first read, so a replay may differ")


@command(
    "RUN", Argument("file", Kind.PATH), group=Group.STORAGE, example="RUN fit.mnc", undoable=False
)
def run(shell: Shell, name: str) -> None:
    """Run a command file, with its title and cards, as the command line would.

    A STOP in it ends only that file. SET INPUT, by contrast, reads on as if its lines were typed.
    """
    if not name:
        raise InputError("RUN needs a file name, as in RUN fit.mnc")
    path = locate(shell, file_name(name))
    if shell.is_reading(path):
        raise InputError(f"{path} is being read already, so it would run itself")
    source = Source(read_whole(path), path)
    shell.recorder.journal.restate(shell.call.line, Reference("RUN", os.path.abspath(path)))
    interactive, shell.interactive = shell.interactive, False
    try:
        run_file(shell, source)
    except FatalInputError as error:
        raise InputError(error.cause, error.place) from None
    finally:
        shell.interactive = interactive


@command("LOAd", Argument("file", Kind.PATH), group=Group.STORAGE, example="LOAD fit.sav")
def load(shell: Shell, name: str) -> None:
    """Replace the fit by the one in a SAVE file or a checkpoint.

    The FCN stays, unless the file has a MODEL. SAVE files of MINUIT 96.03 load too. If the file is
    cut off or faulty, nothing changes.
    """
    if not name:
        raise InputError("LOAD needs a file name, as in LOAD fit.sav")
    session = shell.session
    if not load_fit(session, locate(shell, file_name(name))):
        shell.note("the data have changed since this fit was saved; minimise again")
    if session.table.names and not session.runner.function.is_missing:
        with unheard(session), shell.lending_input():
            session.call(Flag.EVALUATE)
    session.controls.stamp("LOAD")
    if shell.level >= 0:
        shell.paper.write_all(parameter_table(session, Table.LIMITS))
