"""Putting the values of variables, aliases and system functions into a line."""

import functools
import re
from collections.abc import Callable, Mapping

from minuit_shell import capacity
from minuit_shell.capacity import check_nesting
from minuit_shell.errors import TooLargeError
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.kuip.words import (
    JOINT,
    QUOTED,
    SHIELDED,
    closing_parenthesis,
    split_list,
    unshield,
)

# Given a name as typed, and the arguments, still quoted, or None if no parentheses follow it.
# An answer of None leaves the call in the line.
FunctionCaller = Callable[[str, list[str] | None], str | None]

_JOIN = re.compile(rf"{QUOTED}|((?<=\S)\s+//(?:\s+|(?='))|(?<=[^\s(,=/])//\s*)")
_VARIABLE = re.compile(rf"{QUOTED}|\[([^][\s']+)\]")
_FUNCTION = re.compile(rf"{QUOTED}|\$([A-Za-z_]\w*)")
_ROUNDS = 10  # an alias may stand for another, and a variable be part of another's name


def with_names(text: str, variables: Variables, aliases: Mapping[str, str]) -> str:
    """All but the functions, which can fail or act, and so wait until they are needed."""
    if "//" in text:
        text = _JOIN.sub(lambda found: JOINT if found[1] else found[0], text)
    text = with_variables(text, variables)
    for _ in range(_ROUNDS if aliases else 0):
        before, text = text, _replaced(text, _any_word_of(tuple(aliases)), aliases.get)
        if text == before:
            break
    return text


def with_variables(text: str, variables: Variables) -> str:
    """Inner brackets come first."""
    for _ in range(_ROUNDS):
        if "[" not in text:
            break
        before, text = text, _replaced(text, _VARIABLE, variables.expansion)
        if text == before:
            break
    return text


def with_functions(text: str, call: FunctionCaller, depth: int = 0) -> str:
    if "$" not in text:
        return text
    check_nesting(depth)
    pieces, position, length = [], 0, 0
    while found := _FUNCTION.search(text, position):
        end, value = found.end(), found[0]
        if found[1]:
            arguments = None
            if text.startswith("(", end) and (closing := closing_parenthesis(text, end)):
                inside = with_functions(text[end + 1 : closing], call, depth + 1)
                arguments = split_list(inside) if inside.strip() else []
                end, value = closing + 1, f"{value}({inside})"
            result = call(found[1], arguments)
            value = value if result is None else result
        pieces += [text[position : found.start()], value]
        position, length = end, length + len(value)
        _check_length(length)
    return "".join(pieces) + text[position:]


@functools.lru_cache(maxsize=16)
def _any_word_of(names: tuple[str, ...]) -> re.Pattern[str]:
    choice = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    word = rf"(?<![\w$@\[{SHIELDED}])({choice})(?![\w@{SHIELDED}])"
    return re.compile(f"{QUOTED}|{word}", re.IGNORECASE)


def _replaced(text: str, pattern: re.Pattern[str], value_of: Callable[[str], str | None]) -> str:
    length = len(text)

    def replacement(found: re.Match[str]) -> str:
        nonlocal length
        value = value_of(unshield(found[1]).upper()) if found[1] else None
        if value is None:
            return found[0]
        length += len(value) - len(found[0])
        _check_length(length)
        return value

    return pattern.sub(replacement, text)


def _check_length(length: int) -> None:
    if length > capacity.LINE_LENGTH:
        raise TooLargeError(
            f"substitution makes the line longer than {capacity.LINE_LENGTH} characters"
        )
