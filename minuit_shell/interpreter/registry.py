"""Declaring commands, and finding the one that a line asks for."""

from collections.abc import Callable
from typing import TypeVar

from minuit_shell.interpreter.declaration import Argument, Check, Command, Echo, Group, Handler

_Handler = TypeVar("_Handler", bound=Handler)

COMMANDS: dict[str, Command] = {}

# The options of SET and SHOW as MINUIT lists them, in the order in which it tries their keys.
CLASSIC_OPTIONS = (
    *("FCN value", "PARameters", "LIMits", "COVariance", "CORrelatio", "PRInt levl"),
    *("NOGradient", "GRAdient", "ERRor def", "INPut file", "WIDth page", "LINes page"),
    *("NOWarnings", "WARnings", "RANdom gen", "TITle", "STRategy", "EIGenvalue"),
    *("PAGe throw", "MINos errs", "EPSmachine", "OUTputfile", "BATch", "INTeractiv"),
    "VERsion",
)
_CLASSIC_KEYS = (*(option[:3] for option in CLASSIC_OPTIONS), "NOD", "DEB", "SHO", "SET")
_FAMILIES = {"SET": Group.SET, "SHO": Group.SHOW}

# By family, then by the first three letters of the stem; the longest stems come first.
_BY_STEM: dict[tuple[Group | None, str], list[Command]] = {}


def command(
    spelling: str,
    *arguments: Argument,
    group: Group | None = None,
    example: str | None = None,
    origin: str | None = None,
    echo: Echo = Echo.USUAL,
    undoable: bool = True,
    journalled: bool = True,
    check_destination: Check | None = None,
) -> Callable[[_Handler], _Handler]:
    """Declare the decorated function as a command. Its docstring is the command's help."""
    family = family_of(spelling)
    listed_under = group or family or Group.CONTROL

    def declare(handler: _Handler) -> _Handler:
        shown = example or spelling.upper()
        is_step = undoable and family is not Group.SHOW  # SHOW may take the FCN's first value
        declared = Command(
            spelling,
            listed_under,
            arguments,
            handler,
            shown,
            origin,
            echo,
            is_step,
            journalled,
            check_destination,
        )
        COMMANDS[declared.name] = declared
        rivals = _BY_STEM.setdefault((family, declared.stem[:3]), [])
        rivals.append(declared)
        rivals.sort(key=lambda rival: -len(rival.stem))
        return handler

    return declare


def family_of(text: str) -> Group | None:
    """SET or SHOW, if the text begins with one of them."""
    return _FAMILIES.get(text[:3].upper())


def is_family(word: str) -> bool:
    """Whether the word is SET or SHOW, with its option still to come."""
    return family_of(word) is not None and len(word) < len("SETPRI")


def find_command(text: str) -> Command | None:
    """The command for a line's leading words, which are separated by single blanks."""
    text = text.upper()
    family = family_of(text)
    if family is None:
        return _by_stem(None, text)
    named = _by_stem(family, text.partition(" ")[2])
    if named and named.stem not in _CLASSIC_KEYS:
        return named
    key = classic_key(text)
    return _by_stem(family, key) if key else None


def classic_key(text: str) -> str | None:
    """The first key that occurs anywhere in columns 4 to 10, as MINUIT chooses an option."""
    return next((key for key in _CLASSIC_KEYS if key in text[3:10].upper()), None)


def _by_stem(family: Group | None, word: str) -> Command | None:
    rivals = _BY_STEM.get((family, word[:3]), [])
    return next((rival for rival in rivals if word.startswith(rival.stem)), None)
