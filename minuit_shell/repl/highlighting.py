"""The part that each piece of a line plays, so that a mistake shows before Enter."""

import re
from collections.abc import Iterator, Mapping
from enum import StrEnum

from minuit_shell.errors import Place
from minuit_shell.interpreter.parsing import UnreadableFieldsError, parse
from minuit_shell.interpreter.registry import COMMANDS, is_family
from minuit_shell.language.cards import is_card
from minuit_shell.language.fields import Field, is_classic_comment, without_comment
from minuit_shell.repl.context import Line, as_help, take_apart

_LONGEST_LINE = 2000  # beyond this, colours are not worth a pause at each key
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"[^"]*"|[^\s,]*""")


class Role(StrEnum):
    PLAIN = ""
    COMMAND = "command"
    UNKNOWN = "unknown"
    NUMBER = "number"
    NAME = "name"
    COMMENT = "comment"


def highlight(text: str, names: Mapping[int, str]) -> list[tuple[Role, str]]:
    """The whole text in pieces. A word that may yet grow into a known one is no mistake."""
    if is_classic_comment(text) and len(text) > 1:
        return [(Role.COMMENT, text)]
    if len(text) > _LONGEST_LINE or is_card(text) or as_help(text) != text:
        return [(Role.PLAIN, text)]
    code = without_comment(text)
    end = text.index(code) + len(code) if code else len(text) - len(text.lstrip())
    pieces, done = [], 0
    for field, role in _roles(text, take_apart(text), names):
        token = _TOKEN.match(text, field.column, end)
        if token and field.column >= done:
            pieces += [(Role.PLAIN, text[done : field.column]), (role, token[0])]
            done = token.end()
    pieces += [(Role.PLAIN, text[done:end]), (Role.COMMENT, text[end:])]
    return [(role if piece.strip() else Role.PLAIN, piece) for role, piece in pieces if piece]


def _roles(text: str, line: Line, names: Mapping[int, str]) -> Iterator[tuple[Field, Role]]:
    command, words, given = line
    if words and words[0].starts_like_number:  # a card in the making
        return
    for word in words:
        known = command is not None or (word is words[0] and is_family(word.text))
        growing = _is_being_typed(word, text) and _begins_command(words)
        yield word, Role.COMMAND if known else Role.PLAIN if growing else Role.UNKNOWN
    if command is None or command.takes_text:
        return
    unreadable = _unreadable_columns(text, names)
    for field in given:
        if field.column not in unreadable:
            yield field, Role.NUMBER if field.starts_like_number else Role.NAME
        elif not _is_being_typed(field, text):
            yield field, Role.UNKNOWN


def _is_being_typed(field: Field, text: str) -> bool:
    return field.column + len(field.text) == len(text)


def _begins_command(words: list[Field]) -> bool:
    start = [word.text.upper() for word in words]
    return any(all(map(str.startswith, name.split(), start)) for name in COMMANDS)


def _unreadable_columns(text: str, names: Mapping[int, str]) -> set[int]:
    try:
        parse(Place("", 0, text), names)
    except UnreadableFieldsError as error:
        return {field.column for field in error.fields}
    return set()
