"""Telling a title from a command, a card or a comment, by the line itself and the one after it.

MINUIT took any first line for the title. So do we, unless the file plainly has none.
"""

import os
import re

from minuit_shell.errors import Place
from minuit_shell.fcn.loading import find_file, split_source
from minuit_shell.interpreter.declaration import Group
from minuit_shell.interpreter.parsing import command_in, name_in, text_argument
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.cards import is_card, is_quoted_card, may_be_card
from minuit_shell.language.fields import (
    crack,
    exact_text,
    is_classic_comment,
    is_filler,
    is_gap,
    is_silent_comment,
    unquote,
)
from minuit_shell.language.source import Expect

_TITLE_WIDTH = 50


def set_title(shell: Shell, title: str) -> None:
    latest = shell.inputs.latest
    shell.session.title = exact_text(title.rstrip(), latest.text if latest else "")
    shell.narrator.heading_due = True
    shell.paper.write(" " + title[:_TITLE_WIDTH], " " + "*" * 78)


def title_on_line(shell: Shell, rest: str) -> str | None:
    """What follows SET TITLE on its own line, unless the next line is the title, as of old."""
    if unquote(rest) != rest:
        return unquote(rest)
    return rest if rest and not _is_prose(shell, shell.inputs.peek(is_silent_comment)) else None


def read_announced_title(shell: Shell) -> str:
    """The line after SET TITLE, whatever it holds."""
    line = shell.read(Expect.TITLE)
    while line and stands_before_title(shell, line):
        line = shell.read(Expect.TITLE)
    return line.text if line else ""


def stands_before_title(shell: Shell, line: Place) -> bool:
    """Whether a blank line where SET TITLE has announced one is only extra spacing."""
    following = None if line.text.strip() else shell.inputs.peek(is_filler)
    return _is_only_prose(shell, following)


def is_preamble(shell: Shell, line: Place) -> bool:
    """Whether a line is a comment or a blank one above the title, and not itself the title."""
    if is_silent_comment(line.text):
        return True
    if not is_gap(line.text):
        return False
    following = shell.inputs.peek(is_gap)
    if is_classic_comment(line.text):
        return following is not None and (
            _is_only_prose(shell, following) or names_module(shell, following)
        )
    return following is None or not _opens_cards(following.text)


def is_title(shell: Shell, line: Place) -> bool:
    """Whether the first line of a data block is its title, or else a card or a command."""
    following = shell.inputs.peek(is_filler)
    after = following.text if following else ""
    if _has_value(line.text):
        kind, is_meant = "a card", is_quoted_card(line.text) or _cards_go_on(line.text, after)
    elif _is_spelled_out(shell, line):
        gives_fcn = name_in(line.text) == "DATA" and shell.session.runner.function.is_missing
        kind, is_meant = "a command", gives_fcn or not _opens_cards(after)
    else:
        return True
    if not is_meant and name_in(line.text) != "PARAMETERS":
        shell.note(f"the first line is the title, and is not read as {kind}", line)
    return not is_meant


def names_module(shell: Shell, line: Place) -> bool:
    """Whether a first line is the command FCN, and not a title that starts with that word."""
    words = crack(line.text)
    if len(words) < 2 or words[0].text.upper() != "FCN":
        return False
    location, _ = split_source(unquote(text_argument(line)))
    return bool(
        location.endswith(".py")
        or find_file(location, (shell.inputs.folder, os.curdir))
        or (len(words) == 2 and shell.session.runner.function.is_missing)
    )


def _has_value(text: str) -> bool:
    """A title may begin with a number too, but will hardly end with a value and a step."""
    fields = crack(text)
    if len(fields) < 3 or not is_card(text):
        return False
    return fields[-1].starts_like_number and (fields[-2].starts_like_number or fields[-2].quoted)


def _cards_go_on(text: str, after: str) -> bool:
    """Whether the next line is a card with a higher number, as none is after "1995 runs 2 3"."""
    numbers = [re.match(r"\s*(\d{0,9})", line) for line in (text, after)]
    first, second = (int(number[1] or 0) if number else 0 for number in numbers)
    return is_card(after) and first < second


def _opens_cards(text: str) -> bool:
    return may_be_card(text) or name_in(text) == "PARAMETERS"


def _is_prose(shell: Shell, line: Place | None) -> bool:
    if line is None or not line.text.strip():
        return False
    return not (may_be_card(line.text) or _is_spelled_out(shell, line))


def _is_only_prose(shell: Shell, line: Place | None) -> bool:
    """Whether it could not even pass for a command by its first three letters."""
    return line is not None and _is_prose(shell, line) and _command_name(shell, line) is None


def _is_spelled_out(shell: Shell, line: Place) -> bool:
    """Whether the first word is a command or its abbreviation, and no mere namesake."""
    name = _command_name(shell, line)
    return name is not None and name.startswith(crack(line.text)[0].text.upper())


def _command_name(shell: Shell, line: Place) -> str | None:
    """Many an old title begins with DATA or MODEL, so those count only where they would work."""
    command, runner = command_in(line.text), shell.session.runner
    if command is None or command.group is not Group.DATA:
        return command and command.name
    if command.name == "DATA":
        source = unquote(text_argument(line))
        places = (shell.inputs.folder, os.curdir)
        exists = any(find_file(name, places) for name in (source, source.rpartition(":")[0]))
        is_file_name = re.fullmatch(r"\S+\.[A-Za-z]+(:\S+)?", source)
        is_meant = bool(exists or (is_file_name and runner.function.is_missing))
    elif command.name == "TOYS":
        is_meant = bool(runner.function.definition.model) and all(
            field.starts_like_number for field in crack(line.text)[1:]
        )
    else:
        is_meant = bool(runner.dataset and re.search("[<=>]", line.text))
    return command.name if is_meant else None
