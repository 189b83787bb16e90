"""Cutting lines into commands, and commands into words, with due regard to quotes."""

import itertools
import re
from collections.abc import Iterator

from minuit_shell import capacity
from minuit_shell.errors import Place, TooLargeError

QUOTED = r"'[^']*(?:''[^']*)*(?:'|$)"  # an unclosed quote runs to the end of the line
JOINT = "\0"  # stands where // joined two items; no text file holds it

# A variable's value stays one item, whatever it holds. Until the line has been cut up, the
# characters that would cut it are moved to a private plane of Unicode.
_CUTTING = " \t',()$=<>[]"
_PLANE = 0xF0000
SHIELDED = f"{chr(_PLANE)}-{chr(_PLANE + 127)}"
_SHIELD = {ord(character): _PLANE + ord(character) for character in _CUTTING}
_DOT, _QUOTE = (chr(_PLANE + ord(character)) for character in ".'")
_OPEN, _CLOSE = chr(_PLANE + 2), chr(_PLANE + 3)  # where PAW put quotes round a value with blanks
_UNSHIELD: dict[int, int | None] = {_PLANE + code: code for code in range(128)}
_UNSHIELD |= dict.fromkeys(map(ord, (JOINT, _OPEN, _CLOSE)))

_QUOTED = re.compile(r"'([^']*(?:''[^']*)*)(?:'|$)")
_SEPARATOR = re.compile(rf"{QUOTED}|(\||;(?!\d))")
_WORD = re.compile(rf"(?:{QUOTED}|[^\s']+)+")
_DOTTED_OPERATOR = re.compile(r"\.[A-Za-z]{2,3}\.")
_QUOTED_VALUE = re.compile(rf"{_OPEN}?{_QUOTE}(?:[^{_QUOTE}]|{_QUOTE}{{2}})*{_QUOTE}{_CLOSE}?")
_KEPT = rf"(?:(?<=[=(,<>])|(?<=\.[A-Za-z]{{2}}\.)){QUOTED}|(?<=\w)'[^']*$"
_PROSE = re.compile(rf"({_KEPT})|{QUOTED}")
_TOUCHED_VALUE = re.compile(rf"(?<=[^\s'{JOINT}{_CLOSE}]){_OPEN}([^{_QUOTE}{_CLOSE}]*){_CLOSE}")
_NAMED = re.compile(rf"(\w+)[={chr(_PLANE + ord('='))}](?![={chr(_PLANE + ord('='))}])")
_INDENT = re.compile(r"^\s+")
_NESTING = re.compile(rf"{QUOTED}|[(),]")


def continued(first: Place, following: Iterator[Place]) -> Place:
    """The line, joined with those that follow it while it ends in _. Their indent shrinks to 1."""
    pieces, length = [first.text.rstrip()], 0
    while pieces[-1].endswith("_"):
        pieces[-1] = pieces[-1][:-1]
        length += len(pieces[-1])
        if length > capacity.LINE_LENGTH:
            raise TooLargeError(f"the line is longer than {capacity.LINE_LENGTH} characters", first)
        line = next(following, None)
        pieces.append(_INDENT.sub(" ", line.text.rstrip()) if line else "")
    return first._replace(text="".join(pieces))


def commands_in(line: str) -> list[str]:
    """The commands of a line, without its comment."""
    pieces, start, end = [], 0, len(line)
    for found in _SEPARATOR.finditer(line):
        if found[1] == "|":
            end = found.start()
            break
        if found[1]:
            pieces.append(line[start : found.start()])
            start = found.end()
    commands = filter(None, map(str.strip, (*pieces, line[start:end])))
    return list(itertools.takewhile(lambda command: command[0] != "*", commands))


def first_word(text: str) -> tuple[str, str]:
    """The first word, and the rest."""
    word, rest, *_ = *text.split(None, 1), "", ""
    return word, rest


def words_in(text: str) -> list[re.Match[str]]:
    return list(_WORD.finditer(text))


def split_words(text: str) -> list[str]:
    """The words of a text, still quoted."""
    return _WORD.findall(text)


def split_list(text: str) -> list[str]:
    """The items between the commas that are outside quotes and parentheses."""
    items, start, depth = [], 0, 0
    for found in _NESTING.finditer(text):
        depth += (found[0] == "(") - (found[0] == ")")
        if found[0] == "," and depth == 0:
            items.append(text[start : found.start()].strip())
            start = found.end()
    return [*items, text[start:].strip()]


def closing_parenthesis(text: str, opening: int) -> int | None:
    depth = 0
    for found in _NESTING.finditer(text, opening):
        depth += (found[0] == "(") - (found[0] == ")")
        if depth == 0:
            return found.start()
    return None


def split_named(word: str) -> tuple[str, str]:
    """Of name=value, the name in capitals and the value. Any other word has no name."""
    found = _NAMED.match(word)
    return (found[1].upper(), word[found.end() :]) if found else ("", word)


def shield(value: str) -> str:
    hidden = value.translate(_SHIELD)
    if "." in hidden and _DOTTED_OPERATOR.search(hidden):
        hidden = hidden.replace(".", _DOT)
    return f"{_OPEN}{hidden}{_CLOSE}" if " " in value else hidden or JOINT


def unshield(text: str) -> str:
    return text if text.isascii() and JOINT not in text else text.translate(_UNSHIELD)


def unquote(text: str) -> str:
    """The plain text of a word, or of several. A value that is in quotes counts as typed so."""
    if _QUOTE in text and _QUOTED_VALUE.fullmatch(text):
        text = unshield(text)
    return unshield(_QUOTED.sub(_inside, text) if "'" in text else text)


def _inside(quoted: re.Match[str]) -> str:
    return quoted[1].replace("''", "'")


def unquote_outside(text: str) -> str:
    """Remove the quotes round the whole, or round joined items, but not those of name='ABC'."""
    if _QUOTED_VALUE.fullmatch(text):
        return unquote(text)
    items = (unquote(item) if _QUOTED.fullmatch(item) else item for item in text.split(JOINT))
    return unshield("".join(items))


def unquote_prose(text: str) -> str:
    """Remove all quotes but an apostrophe, and those of a constant: tag='MU' or f('a')."""
    return unshield(_PROSE.sub(lambda found: found[1] or unquote(found[0]), text))


def as_message(text: str) -> str:
    """As in PAW, a value with blanks shows its quotes where it follows other text directly."""
    text = _WORD.sub(lambda word: _requoted(word[0]), text)
    return unquote_prose(_TOUCHED_VALUE.sub(rf"{_QUOTE}\1{_QUOTE}", text))


def _requoted(word: str) -> str:
    return unshield(word) if _QUOTED_VALUE.fullmatch(word) else word


def with_blanks(text: str) -> str:
    """Let the blanks in the values of variables separate words after all."""
    return text.replace(chr(_PLANE + ord(" ")), " ")
