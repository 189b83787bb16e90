"""A compiled library, and what the compiler and the linker say is in it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from minuit_shell.errors import Place

SOURCE_STEM = "minuit_source"  # what the compiler, and so its messages, call any listing
LIBRARY, TREE, SYMBOLS = FILES = "library.so", "tree.txt", "symbols.txt"

NUMBERS = {"real4": np.float32, "real8": np.float64, "integer4": np.int32}

# As in "real(kind=4) back (real(kind=4) & restrict x, real(kind=4)[2] * restrict b)".
_HEADING = re.compile(r"^(\w\S*) ([a-z][\w$]*) \((.*)\)$", re.M)
_TEXT_LENGTH = re.compile(r"integer\S* [._]\w+")  # an argument that the compiler adds


class Prototype(NamedTuple):
    """The types of a routine's result and arguments, such as void, real4 or character1."""

    result: str
    arguments: tuple[str, ...]


class Block(NamedTuple):
    """A COMMON block."""

    size: int
    has_data: bool  # whether a DATA statement fills it


class Library(NamedTuple):
    path: str
    lines: Sequence[Place] = ()  # where each line that the compiler saw came from

    @property
    def name(self) -> str:
        """What the user knows it by."""
        return self.lines[-1].file if self.lines else self.path

    def prototypes(self) -> dict[str, Prototype]:
        return {
            name: Prototype(_type(result), _argument_types(arguments))
            for result, name, arguments in _HEADING.findall(self._beside(TREE))
        }

    def symbols(self) -> str:
        """As `nm` lists them."""
        return self._beside(SYMBOLS)

    def blocks(self) -> dict[str, Block]:
        pattern = r"^([a-z][\w$]*_|__BLNK__) ([BD]) \w+ (\w+)"
        found = re.findall(pattern, self.symbols(), re.M)
        return {symbol: Block(int(size, 16), kind == "D") for symbol, kind, size in found}

    def defined(self) -> set[str]:
        """The names of its external routines."""
        return set(re.findall(r"^([a-z][\w$]*)_ T", self.symbols(), re.M))

    def needed(self) -> set[str]:
        """The names of the routines that it calls and lacks."""
        listed = self.symbols() if self.lines else ""
        return set(re.findall(r"^([a-z][\w$]*)_ U", listed, re.M))

    def symbols_for(self, name: str) -> list[str]:
        """What a routine may be called in the library, by the habits of Fortran and C compilers."""
        listed = self.symbols() if self.lines else ""
        in_modules = re.findall(rf"^(__\w+_MOD_{re.escape(name.lower())}) T", listed, re.M)
        return [f"{name.lower()}_", *in_modules, name, name.lower(), f"{name.lower()}__"]

    def place_of(self, number: int) -> Place | None:
        return self.lines[min(number, len(self.lines)) - 1] if self.lines else None

    def _beside(self, name: str) -> str:
        return Path(self.path).with_name(name).read_text(errors="replace")


def _argument_types(declarations: str) -> tuple[str, ...]:
    each = filter(None, re.split(r", (?![^(]*\))", declarations))
    return tuple(_type(one) for one in each if not _TEXT_LENGTH.fullmatch(one))


def _type(declaration: str) -> str:
    if "(*<" in declaration:
        return "routine"
    typed = re.search(r"(\w+)\(kind=(\d+)\)", declaration)
    return typed[1] + typed[2] if typed else declaration.split()[0]
