"""Why compiled code did not return, in the user's terms."""

import re
import signal
from collections.abc import Iterator, Sequence

from minuit_shell.errors import CompiledCodeError, InputError, Place
from minuit_shell.fortran.library import SOURCE_STEM, Library

_UNDEFINED = re.compile(r"undefined symbol: ([\w$]+)")
_RUN_TIME_ERROR = re.compile(r"Fortran runtime error: (.*)")
_POSITION = re.compile(r"At line (\d+) of file (\S+)(?: \(unit = (\d+))?")
MINUIT_ROUTINE = re.compile(
    r"MINUIT|MINTIO|MN(INIT|SETI|PARM|PARS|EXCM|COMD|POUT|STAT|EMAT|ERRS|CONT|INTR|INPU)"
)
_OLD_FITS = {"HFITGA": "'G'", "HFITEX": "'E'", "HFITPO": "'Pn'"}
_CARDS_HINT = "; data cards can be read from the command file only at IFLAG = 1"


class Halt(CompiledCodeError):  # noqa: N818  (a plain STOP need not be an error)
    """The Fortran ended its process."""

    is_plain_stop = False


def halt_of(status: int, last_words: str, library: Library) -> Halt:
    """Explain an exit status, with what the code wrote to standard error in its last call."""
    if missing := _undefined(last_words, library):
        return _placed(*missing)
    if error := _RUN_TIME_ERROR.search(last_words):
        return _run_time_error(error[1], last_words, library)
    name = library.name
    if status < 0:
        cause = f"the Fortran of {name} {crashed(-status)}"
    else:
        cause = f"the Fortran of {name} executed STOP" + (f" with status {status}" * (status > 0))
    halt = Halt(cause, (), last_words.strip())
    halt.is_plain_stop = status == 0
    return halt


def crashed(number: int) -> str:
    advice = "; look for an index beyond the end of an array, or a wrong argument list"
    is_bad_address = number in (signal.SIGSEGV, signal.SIGBUS)
    return f"crashed: {signal.strsignal(number)}" + advice * is_bad_address


def load_failure(reason: str, library: Library) -> InputError:
    if missing := _undefined(reason, library):
        return InputError(*missing)
    return InputError(f"cannot load {library.path}: {reason.removeprefix(library.path + ': ')}")


def _run_time_error(cause: str, last_words: str, library: Library) -> Halt:
    cause = f"Fortran run-time error: {cause}"
    position = _POSITION.search(last_words)
    if position is None:
        return Halt(cause)
    number, file, unit = position.groups()
    if unit:
        cause += f" on unit {unit}" + _CARDS_HINT * (unit == "5" and cause.endswith("End of file"))
    ours = file.startswith(SOURCE_STEM)
    return _placed(cause, library.place_of(int(number)) if ours else Place(file, int(number)))


def _undefined(message: str, library: Library) -> tuple[str, Place | None] | None:
    undefined = _UNDEFINED.search(message)
    return undefined and missing_routine(undefined[1].removesuffix("_").upper(), library.lines)


def missing_routine(name: str, lines: Sequence[Place]) -> tuple[str, Place | None]:
    """What to say, and the first line that uses the name."""
    if MINUIT_ROUTINE.fullmatch(name):
        cause = (
            f"{name} is a routine of MINUIT itself, and cannot be called from here: X holds the "
            "parameter values, and SHOW commands or --json give the errors and the status; "
            "without --fcn, `minuit-shell FILE` runs the whole program"
        )
    else:
        cause = f"the routine {name} is missing: {remedy_for(name)}"
    return cause, first_use(rf"\b{re.escape(name)}\b", lines)


def remedy_for(missing: str) -> str:
    if shape := _OLD_FITS.get(missing):
        return f"call HFITHN with the shape {shape}, which took its place in HBOOK"
    if re.fullmatch(r"MN[A-Z\d]{3,4}", missing):
        return "add its source, or if it is an inner routine of MINUIT, give a command instead"
    return "add its source or its library, or a DIMENSION statement if it is meant to be an array"


def empty_blocks(symbols: str, lines: Sequence[Place]) -> Iterator[tuple[str, Place | None]]:
    """What to say of each of MINUIT's own COMMON blocks in a listing of `nm`, and where."""
    for name in re.findall(r"^(mn7[a-z]{3})_ ", symbols, re.M):
        advice = f"MINUIT's own COMMON block /{name.upper()}/ stays empty here"
        advice += "; MNPOUT, MNSTAT, MNERRS and MNEMAT give a whole program what it held"
        yield advice, first_use(rf"/\s*{name}\s*/", lines)


def first_use(pattern: str, lines: Sequence[Place]) -> Place | None:
    """The first line that has it outside a comment."""
    use = re.compile(rf"(?![c*])[^!]*{pattern}", re.IGNORECASE)
    return next((line for line in lines if use.match(line.text)), None)


def _placed(cause: str, place: Place | None) -> Halt:
    halt = Halt(cause)
    halt.place = place
    return halt
