"""A program's source files, compiled in the order that their modules need."""

import graphlib
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.fortran.compiler import FLAGS, errors_in, gfortran, run_tool, summary_of
from minuit_shell.fortran.externals import with_declarations
from minuit_shell.fortran.listing import is_include, source_of
from minuit_shell.programs import C_SUFFIXES
from minuit_shell.programs.signatures import headings_for

# With lines and whole chains of calls, for the messages.
_TRACEABLE = (
    "-gdwarf-4",
    "-fno-inline",
    "-fno-optimize-sibling-calls",
    "-fno-reorder-functions",
    "-fno-reorder-blocks-and-partition",
)
# Old code counts on integers that wrap round, and passes one type for another.
_LENIENT = ("-fwrapv", "-fno-strict-aliasing")
_FORTRAN_FLAGS = (*_LENIENT, "-fdec-format-defaults", "-fno-backtrace")
_C_FLAGS = (*_LENIENT, "-O2", "-w", "-ffp-contract=off", "-fcommon", "-fdiagnostics-color=never")
_OLD_C_FLAGS = ("-std=gnu17", "-Wno-implicit-function-declaration", "-Wno-implicit-int")
# For a file that does not compile as it stands: VAX's extensions, or remarks after column 72.
_VENDORS = ("-fdec", "-fallow-invalid-boz")
_DIALECTS = ((), _VENDORS, ("-ffixed-line-length-72",), (*_VENDORS, "-ffixed-line-length-72"))
_VAX_SPELLINGS = {
    r"^([\s\d]+(?:if\s*\(.*\)\s*)?)accept(?=\s*\*|\s+\d)": r"\1read",
    r"^([\s\d]+open\s*\(.*)\bname(?=\s*=)": r"\1file",
    r"^([\s\d]+open\s*\(.*)\btype(?=\s*=)": r"\1status",
}
_PATH_FLAGS = ("-I", "-isystem", "-iquote", "-include")

_MODULE = re.compile(r"\s*module\s+(\w+)\s*(?:[!;].*)?", re.IGNORECASE)
_SUBMODULE = re.compile(r"\s*submodule\s*\(\s*(\w+)\s*(?::\s*(\w+)\s*)?\)\s*(\w+)", re.IGNORECASE)
_USE = re.compile(r"(?:^|;)\s*use(?:\s*(?:,\s*non_intrinsic\s*)?::|\s)\s*(\w+)", re.IGNORECASE)
_INTRINSIC_MODULE = re.compile(r"iso_c_binding|iso_fortran_env|ieee_\w+|omp_lib\w*")
_DIRECTIVE = re.compile(r"#\s*(if|define|include)")
_NEEDS_FRESH_VARIABLES = re.compile(r"[^!']*\ballocatable\b|\s*type\s*\(", re.IGNORECASE)
_END_OF_BRANCH = re.compile(r"#\s*(else|elif|endif)")


class Fortran(NamedTuple):
    """A source file as the compiler is to see it, with its INCLUDE files in place."""

    path: str
    lines: Sequence[Place]
    suffix: str
    flags: Sequence[str]

    @property
    def text(self) -> str:
        """With marks that let messages name the user's own files and lines."""
        marked, expected = [], None
        for line in self.lines:
            if (line.file, line.line) != expected:
                name = line.file.replace("\\", "\\\\").replace('"', '\\"')
                marked.append(f'# {line.line} "{name}"')
            marked.append(line.text)
            expected = None if _END_OF_BRANCH.match(line.text) else (line.file, line.line + 1)
        return "\n".join(marked) + "\n"

    def habits(self, given: Sequence[str]) -> list[str]:
        """Local variables keep their values, as old code expects, where that can do no harm."""
        marks = ("c", "C", "*") if self.suffix == ".f" else ()
        code = [line.text for line in self.lines if not line.text.startswith(marks)]
        is_modern = any(map(_NEEDS_FRESH_VARIABLES.match, code))
        is_reentered = not {"-fopenmp", "-frecursive"}.isdisjoint(given)
        storage = "-fautomatic" if is_modern or is_reentered else "-fno-automatic"
        return [storage, *(["-cpp"] if any(map(_DIRECTIVE.match, code)) else [])]

    def modules(self) -> tuple[set[str], set[str]]:
        """Those that it defines, and those that it uses."""
        defined: set[str] = set()
        used: set[str] = set()
        for line in self.lines:
            text = line.text.lower()
            if found := _MODULE.fullmatch(text):
                defined.add(found[1])
            elif found := _SUBMODULE.match(text):
                used.update(filter(None, found.groups()[:2]))
                defined.add(found[3])
            elif "use" in text:
                used.update(_USE.findall(text))
        return defined, used - defined


def flags_in(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise InputError(f"cannot read {variable}: {str(error).lower()}") from None


def read_sources(paths: Sequence[str], *, are_all: bool) -> list[Fortran]:
    """Each after those whose modules it uses."""
    flags = _anchored(flags_in("FFLAGS"))
    folders = [flag.removeprefix("-I") for flag in flags if flag.startswith("-I")]
    sources = {path: Fortran(path, *source_of(path, folders)) for path in paths}
    # A pattern such as *.f also matches the fragments that other files include.
    included = {
        os.path.realpath(file)
        for source in sources.values()
        for file in {line.file for line in source.lines} - {source.path}
    }
    sources = {
        path: each for path, each in sources.items() if os.path.realpath(path) not in included
    }
    fixed = [source for source in sources.values() if source.suffix == ".f"]
    listings = with_declarations(
        [source.lines for source in fixed], are_all=are_all and len(fixed) == len(sources)
    )
    sources |= {s.path: s._replace(lines=lines) for s, lines in zip(fixed, listings, strict=True)}
    modules = {path: source.modules() for path, source in sources.items()}
    homes = {name: path for path, (defined, _) in modules.items() for name in defined}
    needs = {path: {homes[n] for n in used if n in homes} for path, (_, used) in modules.items()}
    try:
        return [sources[path] for path in graphlib.TopologicalSorter(needs).static_order()]
    except graphlib.CycleError as error:
        circle = " and ".join(dict.fromkeys(error.args[1]))
        raise InputError(f"{circle} use each other's modules") from None


def is_self_contained(sources: Sequence[Fortran]) -> bool:
    """Whether their text is all that the compiler reads, so that a cached build cannot be stale."""
    modules = [source.modules() for source in sources]
    own = {name for defined, _ in modules for name in defined}
    foreign = {name for _, used in modules for name in used} - own
    return (
        all(map(_INTRINSIC_MODULE.fullmatch, foreign))
        and not any(is_include(line) for source in sources for line in source.lines)
        and not any(flag.startswith(("@", "-include")) for flag in flags_in("FFLAGS"))
    )


def compile_fortran(source: Fortran, target: Path, defined: set[str]) -> str:
    """Returns what the compiler says of its calls of library routines that are not `defined`.

    It works in the target's folder, so that the modules made there come before any stale ones.
    """
    copy = target.with_suffix(source.suffix)
    given = _anchored(flags_in("FFLAGS"))
    folders = (os.path.dirname(os.path.abspath(source.path)), os.getcwd())
    flags = [
        *FLAGS,
        *source.flags,
        *_FORTRAN_FLAGS,
        *source.habits(given),
        *given,
        *(f"-I{each}" for each in folders),
    ]
    complaints = []
    for dialect in _DIALECTS:
        lines = list(map(_respelt, source.lines)) if _VENDORS[0] in dialect else source.lines
        copy.write_bytes(source._replace(lines=lines).text.encode(errors="replace"))
        complaints.append(_compile(copy.name, [*flags, *dialect], target))
        if not complaints[-1]:
            return _checked(copy, headings_for(source.text, defined), [*flags, *dialect])
    raise _refusal(source.path, min(complaints, key=lambda said: len(errors_in(said))))


def _respelt(line: Place) -> Place:
    text = line.text
    for old, new in _VAX_SPELLINGS.items():
        text = re.sub(old, new, text, flags=re.IGNORECASE)
    return line._replace(text=text)


def _checked(copy: Path, headings: str, flags: Sequence[str]) -> str:
    if not headings:
        return ""
    with copy.open("a") as stream:
        stream.write(headings)
    checking = ["-fallow-argument-mismatch", "-fsyntax-only", copy.name]
    warning = (flag for flag in flags if flag not in ("-w", "-std=legacy"))
    return run_tool([gfortran(), *warning, *checking], copy.parent).stderr


def compile_c(path: str, target: Path) -> None:
    """C or C++, for which gfortran runs the compilers that it comes with."""
    is_c = path.endswith(C_SUFFIXES)
    given = flags_in("CPPFLAGS") + flags_in("CFLAGS" if is_c else "CXXFLAGS")
    flags = [*_C_FLAGS, *(_OLD_C_FLAGS if is_c else ()), *given]
    if complaints := _compile(path, flags, target, Path.cwd()):
        raise _refusal(path, complaints)


def _compile(name: str, flags: Sequence[str], target: Path, folder: Path | None = None) -> str:
    """What the compiler says, if it fails."""
    relative = f"-fdebug-prefix-map={os.path.realpath(target.parent)}=."
    command = [gfortran(), *flags, *_TRACEABLE, "-fPIC", relative, "-c", name, "-o", str(target)]
    done = run_tool(command, folder or target.parent)
    return (done.stderr or "it was killed") if done.returncode else ""


def _anchored(flags: Sequence[str]) -> list[str]:
    """With paths that hold in any folder. Where modules go is ours to say."""

    def each() -> Iterator[str]:
        words = iter(flags)
        for word in words:
            option = next((o for o in (*_PATH_FLAGS, "-J") if word.startswith(o)), None)
            if option is None:
                yield word
            else:
                path = os.path.abspath(word.removeprefix(option) or next(words, ""))
                yield option.replace("-J", "-I") + path

    return list(each())


def _refusal(path: str, complaints: str) -> InputError:
    errors = errors_in(complaints)
    return (
        summary_of(errors)
        if errors
        else InputError(f"cannot compile {path}:\n{complaints.strip()}")
    )
