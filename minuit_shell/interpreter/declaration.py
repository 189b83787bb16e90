"""What there is to say about a command. It feeds parsing, HELP, completion and the manual."""

import inspect
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    """What an argument is. A parameter may be given by name; absent numbers are 0."""

    NUMBER = auto()
    WHOLE = auto()
    PARAMETER = auto()
    FREE = auto()  # a parameter, and completion offers only variable ones
    FIXED = auto()
    PATH = auto()  # this and TEXT take the rest of the line, as it was written
    TEXT = auto()

    @property
    def is_parameter(self) -> bool:
        return self in (Kind.PARAMETER, Kind.FREE, Kind.FIXED)

    @property
    def is_text(self) -> bool:
        return self in (Kind.PATH, Kind.TEXT)


class Argument(NamedTuple):
    name: str
    kind: Kind = Kind.NUMBER
    default: str | None = None  # in words, for the reader; None if the argument is required
    many: bool = False
    choices: tuple[str, ...] = ()  # words that completion offers

    @property
    def usage(self) -> str:
        shown = self.name + "..." * self.many
        return shown if self.default is None else f"[{shown}]"


MAXCALLS = Argument("maxcalls", Kind.WHOLE, "200 + 100n + 5n^2")
AMPLE_CALLS = Argument("maxcalls", Kind.WHOLE, "50000 + 5000n + 100n^2")
TOLERANCE = Argument("tolerance", default="0.1 * ERRORDEF")


class Group(Enum):
    DATA = "Fitting a formula to data"
    MINIMISING = "Minimising"
    ANALYSIS = "Errors and pictures"
    PARAMETERS = "Parameters"
    STORAGE = "Files"
    CONTROL = "The FCN and the run"
    SET = "SET"
    SHOW = "SHOW"
    OBSOLETE = "Obsolete spellings"


class Echo(Enum):
    """How a command appears in the printout."""

    USUAL = auto()  # numbered, at print level 0 and above
    VERBATIM = auto()  # numbered, as written, at every level
    NONE = auto()


class Ending(Enum):
    """How a run of commands came to an end."""

    NEXT_BLOCK = auto()
    STOP = auto()
    RETURN = auto()
    END_OF_DATA = auto()


Handler = Callable[..., Ending | None]
Check = Callable[..., object]  # gets the shell and the text argument, and may raise InputError


class Command(NamedTuple):
    spelling: str  # capitals mark the shortest abbreviation, as in "SHOw COVariance"
    group: Group
    arguments: tuple[Argument, ...]
    handler: Handler  # gets the shell, then one value for each argument
    example: str
    origin: str | None  # the FROM word that it leaves
    echo: Echo
    undoable: bool = True  # whether a change that it makes is one step for UNDO
    journalled: bool = True
    check_destination: Check | None = None  # refuses a file that cannot be written, ahead of time

    @property
    def name(self) -> str:
        return self.spelling.upper()

    @property
    def stem(self) -> str:
        """The shortest form of the last word."""
        return "".join(filter(str.isupper, self.spelling.split()[-1]))

    @property
    def usage(self) -> str:
        return " ".join([self.spelling, *(argument.usage for argument in self.arguments)])

    @property
    def description(self) -> str:
        return inspect.getdoc(self.handler) or ""

    @property
    def summary(self) -> str:
        return self.description.partition("\n")[0]

    @property
    def takes_text(self) -> bool:
        return any(argument.kind.is_text for argument in self.arguments)
