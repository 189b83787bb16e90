"""Cutting lines into commands, and commands into words, with due regard to quotes."""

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
_UNSHIELD = {hidden: plain for plain, hidden in _SHIELD.items()} | {ord(JOINT): None}

_QUOTED = re.compile(r"'([^']*(?:''[^']*)*)(?:'|$)")
_SEPARATOR = re.compile(rf"{QUOTED}|(\||;(?!\d))")
_WORD = re.compile(rf"(?:{QUOTED}|[^\s']+)+")
_NESTING = re.compile(rf"{QUOTED}|[(),]")


def continued(first: Place, following: Iterator[Place]) -> Place:
    """The line, joined with those that follow it while it ends in an underscore."""
    pieces, length = [first.text.rstrip()], 0
    while pieces[-1].endswith("_"):
        pieces[-1] = pieces[-1][:-1]
        length += len(pieces[-1])
        if length > capacity.LINE_LENGTH:
            raise TooLargeError(f"the line is longer than {capacity.LINE_LENGTH} characters", first)
        line = next(following, None)
        pieces.append(line.text.rstrip() if line else "")
    return first._replace(text="".join(pieces))


def commands_in(line: str) -> list[str]:
    """The commands of a line, without its comment."""
    if line.lstrip().startswith("*"):
        return []
    pieces, start, end = [], 0, len(line)
    for found in _SEPARATOR.finditer(line):
        if found[1] == "|":
            end = found.start()
            break
        if found[1]:
            pieces.append(line[start : found.start()])
            start = found.end()
    return [command for piece in (*pieces, line[start:end]) if (command := piece.strip())]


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


def shield(value: str) -> str:
    return value.translate(_SHIELD) or JOINT


def unshield(text: str) -> str:
    return text.translate(_UNSHIELD)


def unquote(text: str) -> str:
    """The plain text of a word, or of several."""
    return unshield(_QUOTED.sub(lambda found: found[1].replace("''", "'"), text))


def unquote_outside(text: str) -> str:
    """Remove the quotes round the whole, or round joined items, but not those of name='ABC'."""
    items = (unquote(item) if _QUOTED.fullmatch(item) else item for item in text.split(JOINT))
    return unshield("".join(items))


def with_blanks(text: str) -> str:
    """Let the blanks in the values of variables separate words after all."""
    return text.replace(shield(" "), " ")
