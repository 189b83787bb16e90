"""Running gfortran, and keeping what it made."""

import atexit
import functools
import hashlib
import os
import platform
import re
import select
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place, located
from minuit_shell.files import reason_of
from minuit_shell.fortran.library import FILES, LIBRARY, SOURCE_STEM, SYMBOLS, TREE, Library

FLAGS = (
    "-w",
    "-std=legacy",
    "-fdollar-ok",
    "-ffp-contract=off",  # a fused multiply-add would change the last digits
    "-fno-tree-vectorize",  # and so would the vector forms of EXP and LOG
    "-fno-aggressive-loop-optimizations",  # old code declares X(1), and means X(*)
    "-funconstrained-commons",
    "-fno-range-check",
    "-ffpe-summary=none",
    "-fdiagnostics-color=never",
    "-fno-diagnostics-show-caret",
)
# A routine that is missing must matter only if it is called.
LINKING = "-Wl,-undefined,dynamic_lookup" if sys.platform == "darwin" else "-Wl,-z,lazy"
_OWN_NAMES_FIRST = () if sys.platform == "darwin" else ("-Wl,-Bsymbolic",)
_ERROR = re.compile(r"^(.+?):(\d+):(?:[\d-]+:)?\s*(?:fatal )?error: (.*)", re.IGNORECASE | re.M)
_NO_COMPILER = (
    "Fortran needs the compiler gfortran, which is not on the PATH. Install it with "
    "`apt install gfortran`, `dnf install gcc-gfortran`, `brew install gcc` or "
    "`conda install -c conda-forge gfortran`, or write the function in Python"
)


class RefusedError(InputError):
    """The compiler's verdict on a listing."""

    causes: Mapping[int, list[str]] = {}  # by the number of the line, from 1


def build(
    lines: Sequence[Place], suffix: str, flags: Sequence[str], *, yields: bool = False
) -> Library:
    """Compile a listing into a shared library, unless the cache has it.

    Its own routines and COMMON blocks win over those of other libraries, unless it `yields`.
    """
    text = "".join(line.text + "\n" for line in lines).encode(errors="replace")
    linking = ["-shared", "-fPIC", LINKING, *(() if yields else _OWN_NAMES_FIRST), "-o", LIBRARY]
    types = f"-fdump-tree-original={TREE}"  # of the arguments
    command = [gfortran(), *FLAGS, *flags, types, *linking, SOURCE_STEM + suffix]

    def make(draft: Path) -> None:
        (draft / command[-1]).write_bytes(text)
        _compile(command, draft, Library("", lines))

    recipe = repr(command).encode(errors="replace") + text
    return Library(str(cache_entry(recipe, make, FILES) / LIBRARY), lines)


def cache_entry(recipe: bytes, make: Callable[[Path], None], files: Sequence[str]) -> Path:
    """The folder of these files. If the cache lacks it, `make` is given an empty one to fill."""
    key = hashlib.sha256(repr(_identity(gfortran())).encode() + recipe).hexdigest()[:32]
    try:
        entry = _cache_folder() / key
        if not _is_complete(entry, files):
            with tempfile.TemporaryDirectory(prefix="draft-", dir=entry.parent) as scratch:
                draft = Path(scratch, "entry")
                draft.mkdir()
                make(draft)
                _publish(draft, entry, files)
    except OSError as error:
        raise InputError(f"cannot compile Fortran: {reason_of(error)}") from None
    return entry


def build_own(text: str) -> Library:
    """Our own Fortran. Where it calls a routine that a program has too, that one is taken."""
    lines = [Place("minuit-shell", number, line) for number, line in enumerate(text.split("\n"), 1)]
    return build(lines, ".f90", ["-O1", "-ffree-line-length-none"], yields=True)


def check_platform() -> None:
    if not hasattr(select, "poll"):
        raise InputError(
            "compiled Fortran cannot be run on this system; it needs Linux or macOS, so on "
            "Windows use WSL, or write the function in Python"
        )


def gfortran() -> str:
    check_platform()
    found = shutil.which("gfortran")
    if found is None:
        raise InputError(_NO_COMPILER)
    return os.path.abspath(found)


@functools.cache
def _identity(compiler: str) -> tuple[object, ...]:
    """What tells compilers apart, and machines that share a home folder, without running them."""
    status = os.stat(compiler)
    return status.st_size, status.st_mtime_ns, platform.machine(), platform.libc_ver()


def _cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME", "")
    folder = Path(home if os.path.isabs(home) else os.path.expanduser("~/.cache"))
    folder = folder / "minuit-shell" / "fortran"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return _passing_folder()
    return folder if os.access(folder, os.W_OK) else _passing_folder()


@functools.cache
def _passing_folder() -> Path:
    """For this run alone, as on a batch node whose home folder is read-only."""
    folder = tempfile.mkdtemp(prefix="minuit-shell-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _is_complete(entry: Path, files: Sequence[str]) -> bool:
    return all((entry / name).is_file() for name in files)


def _compile(command: list[str], draft: Path, library: Library) -> None:
    done = run_tool(command, draft)
    if done.returncode:
        raise _refusal(done.stderr, library)
    (draft / TREE).touch()  # none is written for a file without routines
    list_symbols(draft / LIBRARY)


def list_symbols(library: Path) -> None:
    """Into the file beside it, which `Library` reads."""
    lister = shutil.which("nm")
    listed = run_tool([lister, "-gP", library.name], library.parent).stdout if lister else ""
    library.with_name(SYMBOLS).write_text(listed)


def run_tool(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"LC_ALL": "C"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        check=False,
    )


def _publish(draft: Path, entry: Path, files: Sequence[str]) -> None:
    """One rename makes the entry appear whole. Of two runs that race, either may win."""
    if entry.exists() and not _is_complete(entry, files):  # a cleaner of old files has been here
        shutil.rmtree(entry, ignore_errors=True)
    try:
        draft.rename(entry)
    except OSError:
        if not _is_complete(entry, files):
            raise


def _refusal(messages: str, library: Library) -> InputError:
    causes: dict[int, list[str]] = {}
    for cause, place in errors_in(messages):
        if place.file.startswith(SOURCE_STEM):
            causes.setdefault(place.line, []).append(cause)
    if not causes:
        said = re.sub(rf"{SOURCE_STEM}\.\w+", lambda _: library.name, messages.strip())
        return InputError(f"gfortran cannot compile {library.name}:\n{said}")
    error = summary_of([(c, library.place_of(n)) for n, each in causes.items() for c in each])
    error.causes = causes
    return error


def errors_in(messages: str) -> list[tuple[str, Place]]:
    return [
        (re.sub(r" at \([12]\)", "", cause), Place(file, int(number)))
        for file, number, cause in _ERROR.findall(messages)
        if cause != "(1)"
    ]


def summary_of(errors: Sequence[tuple[str, Place | None]]) -> RefusedError:
    (cause, place), *others = list(dict.fromkeys(errors))[: capacity.ERRORS_SHOWN]
    return RefusedError("\n".join([cause, *(located(*other) for other in others)]), place)
