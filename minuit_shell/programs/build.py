"""Linking a program's files into a library that this process can load.

The user's files come first, then MINUIT's routines, then LDFLAGS, and CERNLIB's routines last.
The first definition of a name is the one that serves, so the user's own always wins.
"""

import contextlib
import itertools
import os
import platform
import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.files import note_input, reason_of
from minuit_shell.fortran.compiler import cache_entry, gfortran, list_symbols, run_tool
from minuit_shell.fortran.endings import remedy_for
from minuit_shell.fortran.externals import defined_in
from minuit_shell.fortran.library import SYMBOLS
from minuit_shell.programs import is_compiled, is_fortran
from minuit_shell.programs.endings import routine_name, shown_path
from minuit_shell.programs.sources import (
    Fortran,
    compile_c,
    compile_fortran,
    flags_in,
    is_self_contained,
    read_sources,
)

_BRIDGE, _PROGRAM, _MESSAGES, _MISMATCHES = "bridge.so", "program.so", "linker.txt", "calls.txt"
_LINKING = (
    "-shared",
    "-Wl,-Bsymbolic,-z,noexecstack,--no-as-needed,--undefined=main",
    "-Wl,-z,defs,--no-allow-shlib-undefined,--warn-unresolved-symbols,--no-demangle",
)
_UNDEFINED = re.compile(r"^(.*?):? (?:warning: )?undefined reference to [`'](?!Py)([^']+)'", re.M)
_DEFINED_TWICE = re.compile(r"(.*): multiple definition of [`']([^']+)'; (.*): first defined")
_POSITION = re.compile(r"(?:.*: ?)?([^:]+):(\d+)(?::\(.*\))?")
_CXX_RUNTIME = re.compile(r"_Z|__cxa_|__gxx_")
_CERNLIB = re.compile(r"-l(minuit|packlib\S*|mathlib|kernlib|pawlib\S*|graflib|grafX11)")
_MINUIT_BLOCK = re.compile(r"(mn7[a-z]{3}|hcfits)_")
_BLOCK_WORDS = 100_000

Maker = Callable[[Path], None]


class Missing(NamedTuple):
    symbol: str
    place: Place | None  # of its first use
    user: str  # the file that needs it, as the linker words it


class Built(NamedTuple):
    path: str
    bridge: str
    libraries: Sequence[str]  # the user's own shared ones
    sources: Sequence[Fortran]
    missing: Sequence[Missing]  # each has a stand-in, which gives `minuit_missing` its index here
    uses_hbook: bool
    mismatches: str  # what the compiler says of the calls of MINUIT and CERNLIB


def build(paths: Sequence[str], cleanup: contextlib.ExitStack) -> Built:
    gfortran()
    if platform.system() != "Linux":
        raise InputError("whole programs run only on Linux; --fcn FILE takes the FCN alone")
    for path in paths:
        _check_readable(path)
    return _Builder(list(dict.fromkeys(paths)), cleanup).build()


class _Builder:
    def __init__(self, paths: Sequence[str], cleanup: contextlib.ExitStack) -> None:
        self._cleanup = cleanup
        self._compiled = [os.path.abspath(path) for path in paths if is_compiled(path)]
        self._c = [path for path in paths if not (is_fortran(path) or is_compiled(path))]
        self._bridge = _bridge()
        self._flags = flags_in("LDFLAGS") + flags_in("LDLIBS")
        others = self._compiled or self._c or self._flags
        self._fortran = read_sources(list(filter(is_fortran, paths)), are_all=not others)
        self._objects = [f"{number}.o" for number in range(len(self._fortran) + len(self._c))]
        self._is_cacheable = not others and is_self_contained(self._fortran)

    def build(self) -> Built:
        texts = [(source.text, source.flags) for source in self._fortran]
        recipe = texts, flags_in("FFLAGS"), self._bridge, _own_text("*.py")
        first = last = self._made(recipe, self._compile, [*self._objects, _MISMATCHES])
        missing, uses_hbook = _missing_in(first), False
        if missing:
            additions, missing, uses_hbook = _provide(missing)
            stand_ins = _stand_ins(missing)
            missing = [each for each in missing if not _MINUIT_BLOCK.fullmatch(each.symbol)]
            for each in missing:  # only a call from Fortran is surely a call, and can wait
                if not (each.place and each.symbol.endswith("_") and self._is_fortran(each.place)):
                    raise InputError(absence_of(each), each.place)
            last = self._made(
                (first, additions),
                lambda draft: self._relink(first, draft, additions, stand_ins),
                (),
            )
        mismatches = (first / _MISMATCHES).read_text()
        shared = [path for path in self._compiled if not path.endswith((".o", ".a"))]
        path = str(last / _PROGRAM)
        return Built(path, self._bridge, shared, self._fortran, missing, uses_hbook, mismatches)

    def _made(self, recipe: object, make: Maker, files: Sequence[str]) -> Path:
        if self._is_cacheable:
            key = repr(recipe).encode(errors="replace")
            return cache_entry(key, make, [*files, _PROGRAM, _MESSAGES, SYMBOLS])
        try:
            scratch = tempfile.TemporaryDirectory(prefix="minuit-shell-")
            folder = Path(self._cleanup.enter_context(scratch))
            make(folder)
        except OSError as error:
            raise InputError(f"cannot build the program: {reason_of(error)}") from None
        return folder

    def _compile(self, draft: Path) -> None:
        targets = (draft / name for name in self._objects)
        defined = {name for source in self._fortran for name in defined_in(source.lines)}
        said = [compile_fortran(source, next(targets), defined) for source in self._fortran]
        (draft / _MISMATCHES).write_text("".join(said))
        for path in self._c:
            compile_c(path, next(targets))
        self._link(draft, draft, [])

    def _relink(self, first: Path, draft: Path, additions: Sequence[str], stand_ins: str) -> None:
        if stand_ins:
            source = draft / "missing.c"
            source.write_text(f"void minuit_missing(int);\n{stand_ins}")
            additions = ["-fPIC", "-O2", str(source), *additions]
        self._link(first, draft, additions)
        for each in _missing_in(draft):
            raise InputError(absence_of(each), each.place)

    def _link(self, objects: Path, draft: Path, additions: Sequence[str]) -> None:
        own = [*(str(objects / name) for name in self._objects), *self._compiled]
        folders = [os.path.dirname(path) for path in self._compiled] + _folders_in(self._flags)
        command = [
            *(gfortran(), *_LINKING, "-o", str(draft / _PROGRAM)),
            *(flag for flag in flags_in("FFLAGS") if flag == "-fopenmp"),
            *("-Wl,--start-group", *own, self._bridge, *self._flags, "-Wl,--end-group"),
            *additions,
            *(word for folder in folders for word in ("-Xlinker", f"-rpath={folder}")),
        ]
        done = run_tool(command, Path.cwd())
        # A makefile's LDFLAGS may still name the libraries whose place we take.
        absent = set(re.findall(r"cannot find (-l[^\s:]+)", done.stderr))
        if absent and all(map(_CERNLIB.fullmatch, absent)):
            done = run_tool([word for word in command if word not in absent], Path.cwd())
        if done.returncode:
            raise _link_failure(done.stderr)
        (draft / _MESSAGES).write_text(done.stderr)
        list_symbols(draft / _PROGRAM)

    def _is_fortran(self, place: Place) -> bool:
        files = (line.file for source in self._fortran for line in source.lines)
        return is_fortran(place.file) or place.file in files


def absence_of(missing: Missing) -> str:
    name = routine_name(missing.symbol)
    needed = "" if missing.place else f", and {missing.user} needs it"
    return f"the routine {name} is missing{needed}: {remedy_for(name)}"


def _stand_ins(missing: Sequence[Missing]) -> str:
    """In C: zeros for a COMMON block of MINUIT's, and for each routine a call that ends the run."""
    blocks = [each.symbol for each in missing if _MINUIT_BLOCK.fullmatch(each.symbol)]
    routines = [each.symbol for each in missing if each.symbol not in blocks]
    return "".join(f"double {symbol}[{_BLOCK_WORDS}];\n" for symbol in blocks) + "".join(
        f"void {symbol}(void) {{ minuit_missing({index}); }}\n"
        for index, symbol in enumerate(routines)
    )


def _provide(missing: Sequence[Missing]) -> tuple[list[str], list[Missing], bool]:
    """What to link with besides, what is missing even then, and whether HBOOK is among it."""
    from minuit_shell.programs.cernlib import supply_for

    others = [each for each in missing if not _CXX_RUNTIME.match(each.symbol)]
    supply = supply_for([each.symbol for each in others])
    additions = supply.libraries + ["-lstdc++"] * (len(others) < len(missing))
    return (
        additions,
        [each for each in others if each.symbol not in supply.symbols],
        supply.is_hosted,
    )


def _missing_in(folder: Path) -> list[Missing]:
    missing: dict[str, Missing] = {}
    for where, symbol in _UNDEFINED.findall((folder / _MESSAGES).read_text()):
        missing.setdefault(symbol, Missing(symbol, *_origin(where)))
    return list(missing.values())


def _origin(where: str) -> tuple[Place | None, str]:
    """The line and the file in one of the linker's messages."""
    found = _POSITION.fullmatch(where)
    place = Place(shown_path(found[1]), int(found[2])) if found else None
    return place, shown_path(where.rpartition(": ")[2].partition(":")[0])


def _link_failure(messages: str) -> InputError:
    lines = [
        re.sub(r"^\S*\bld: ?", "", line)
        for line in messages.splitlines()
        if not re.search("undefined reference|in function|^collect2|final link", line)
    ]
    said = "\n".join(lines[:10])
    if "-fPIC" in said:
        return InputError(f"objects and archives must be compiled with -fPIC:\n{said}")
    if twice := _DEFINED_TWICE.search(said):
        again, symbol, first = twice.groups()
        (place, user), (old_place, old_user) = _origin(again), _origin(first)
        old = f"{old_place.file}:{old_place.line}" if old_place else old_user
        name = routine_name(symbol) + ("" if place else f" of {user}")
        return InputError(f"{name} is defined already, in {old}", place)
    return InputError(f"cannot link the program:\n{said}")


def _folders_in(flags: Sequence[str]) -> list[str]:
    """Those of -L, where the loader must then look too."""
    pairs = itertools.pairwise([*flags, ""])
    return [os.path.abspath(flag[2:] or after) for flag, after in pairs if flag.startswith("-L")]


def _check_readable(path: str) -> None:
    try:
        open(path, "rb").close()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {reason_of(error)}") from None
    note_input(path)


def _own_text(pattern: str) -> list[bytes]:
    return [path.read_bytes() for path in sorted(Path(__file__).parent.glob(pattern))]


def _bridge() -> str:
    """MINUIT's routines and the guard, compiled once for all programs."""

    def make(draft: Path) -> None:
        native = Path(__file__).parent / "native"
        sources = [str(path) for kind in ("*.c", "*.f90") for path in sorted(native.glob(kind))]
        flags = ["-O1", "-w", "-std=gnu17", "-U_FORTIFY_SOURCE", "-fPIC", "-shared"]
        done = run_tool([gfortran(), *flags, *sources, "-ldl", "-pthread", "-o", _BRIDGE], draft)
        if done.returncode:
            raise InputError(f"a program needs gfortran with its C compiler:\n{done.stderr}")

    return str(cache_entry(b"".join(_own_text("native/*.*")), make, [_BRIDGE]) / _BRIDGE)
