"""Putting the values of variables, aliases and system functions into a line."""

import re
from collections.abc import Callable, Mapping

from minuit_shell import capacity
from minuit_shell.capacity import check_nesting
from minuit_shell.errors import TooLargeError
from minuit_shell.paw.kuip.variables import Variables
from minuit_shell.paw.kuip.words import JOINT, QUOTED, SHIELDED, closing_parenthesis, split_list

# Given a name and the arguments, still quoted; None leaves the call in the line.
FunctionCaller = Callable[[str, list[str]], str | None]

_JOIN = re.compile(rf"{QUOTED}|((?<=\S)\s+//\s+|(?<=[^\s(,=/])//\s*)")
_VARIABLE = re.compile(rf"{QUOTED}|\[(%?\w+|[#*@])\]")
_WORD = re.compile(rf"{QUOTED}|(?<![\w$@\[{SHIELDED}])([\w@]+)(?![\w@{SHIELDED}])")
_FUNCTION = re.compile(rf"{QUOTED}|\$([A-Za-z_]\w*)")
_ALIAS_ROUNDS = 10  # an alias may stand for another


def substitute(
    text: str, variables: Variables, aliases: Mapping[str, str], call: FunctionCaller
) -> str:
    if "//" in text:
        text = _JOIN.sub(lambda found: JOINT if found[1] else found[0], text)
    text = with_variables(text, variables)
    for _ in range(_ALIAS_ROUNDS if aliases else 0):
        before, text = text, _replaced(text, _WORD, aliases.get)
        if text == before:
            break
    return _with_functions(text, call, 0)


def with_variables(text: str, variables: Variables) -> str:
    return _replaced(text, _VARIABLE, variables.expansion) if "[" in text else text


def _replaced(text: str, pattern: re.Pattern[str], value_of: Callable[[str], str | None]) -> str:
    length = len(text)

    def replacement(found: re.Match[str]) -> str:
        nonlocal length
        value = value_of(found[1].upper()) if found[1] else None
        if value is None:
            return found[0]
        length += len(value) - len(found[0])
        _check_length(length)
        return value

    return pattern.sub(replacement, text)


def _with_functions(text: str, call: FunctionCaller, depth: int) -> str:
    if "$" not in text:
        return text
    check_nesting(depth)
    pieces, position, length = [], 0, 0
    while found := _FUNCTION.search(text, position):
        end, value = found.end(), found[0]
        if found[1]:
            arguments = []
            if text.startswith("(", end):
                if (closing := closing_parenthesis(text, end)) is None:
                    break
                inside = _with_functions(text[end + 1 : closing], call, depth + 1)
                arguments = split_list(inside) if inside.strip() else []
                end, value = closing + 1, f"{value}({inside})"
            result = call(found[1].upper(), arguments)
            value = value if result is None else result
        pieces += [text[position : found.start()], value]
        position, length = end, length + len(value)
        _check_length(length)
    return "".join(pieces) + text[position:]


def _check_length(length: int) -> None:
    if length > capacity.LINE_LENGTH:
        raise TooLargeError(
            f"substitution makes the line longer than {capacity.LINE_LENGTH} characters"
        )
