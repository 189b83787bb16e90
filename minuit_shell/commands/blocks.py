"""The shape of a command file: data blocks, each a title, parameter cards and commands."""

from __future__ import annotations

import os

from minuit_shell.commands.declaration import Command, Ending
from minuit_shell.commands.inputs import FatalInputError
from minuit_shell.commands.parsing import command_in, parse
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import FcnError, InputError, Place
from minuit_shell.fcn.loading import find_file, split_source
from minuit_shell.language.cards import is_card
from minuit_shell.language.fields import (
    crack,
    is_classic_comment,
    is_filler,
    is_silent_comment,
    unquote,
)
from minuit_shell.language.source import Expect, Source
from minuit_shell.printout.fortran import integer

RULE = " " + "*" * 75
_TITLE_WIDTH = 50
_BAD_CARD = "FATAL ERROR IN PARAMETER DEFINITIONS."
_BAD_FCN = "ERROR IN USER FUNCTION."


def run_file(shell: Shell, source: Source) -> Ending:
    """Run each data block, until STOP, EXIT, RETURN or the end of the input."""
    with shell.reading(source):
        number, ending = 0, Ending.NEXT_BLOCK
        while ending is Ending.NEXT_BLOCK:
            number += 1
            shell.paper.write(RULE, f"{'':26}MINUIT DATA BLOCK NO.{integer(number, 4)}", RULE)
            if _read_heading(shell):
                _begin_fit(shell)
            ending = shell.run_commands()
        if ending is Ending.END_OF_DATA:
            shell.inputs.announce_end()
        if shell.inputs.latest is None:
            shell.write_note(f"{source.path or 'stdin'}: note: there is nothing in this file")
        return ending


def set_title(shell: Shell, title: str) -> None:
    shell.session.title = title.rstrip()
    shell.narrator.heading_due = True
    shell.paper.write(" " + title[:_TITLE_WIDTH], " " + "*" * 78)


def title_on_line(shell: Shell, rest: str) -> str | None:
    """What follows SET TITLE on its own line, unless the next line is the title, as of old."""
    following = shell.inputs.peek(is_silent_comment) if rest else None
    is_classic = following and following.text.strip() and not _is_instruction(following.text)
    return None if not rest or (is_classic and unquote(rest) == rest) else unquote(rest)


def read_cards(shell: Shell, *, opens_block: bool = False) -> None:
    """Define parameters up to a blank line, or up to a command."""
    while line := shell.read(Expect.CARD):
        command = command_in(line.text)
        name = command.name if command else None
        if is_silent_comment(line.text) or is_classic_comment(line.text):
            continue
        if name == "PARAMETERS":
            if card := card_after_keyword(line):
                _define(shell, card)
        elif name == "SET INPUT" or (opens_block and name in ("SET TITLE", "FCN")):
            _run_in_heading(shell, line)
        elif command:
            shell.inputs.current.push_back(line)
            if name == "SET TITLE":
                return
            break
        elif not _define(shell, line) and not _card_follows(shell):
            break
    shell.narrator.heading_due = True
    if shell.level >= 0 and not shell.conversing:
        shell.paper.write("   " + RULE)


def card_after_keyword(line: Place) -> Place | None:
    """The card that follows PARAMETERS on its own line, if any, in its own columns."""
    rest = parse(line, {}).rest
    start = line.text.index(rest)
    return line._replace(text=" " * start + line.text[start:]) if is_card(rest) else None


def make_first_calls(shell: Shell) -> None:
    session = shell.session
    session.define_defaults()
    if session.table.names and not session.function.is_missing:
        with shell.lending_input():
            session.make_first_calls()


def _read_heading(shell: Shell) -> bool:
    """Read up to the parameter cards. False if commands come instead, and continue the last fit."""
    announced = False  # by SET TITLE, after which any text is the title
    while line := shell.read(Expect.TITLE):
        command = command_in(line.text)
        name = command.name if command else None
        if name == "SET TITLE":
            title = title_on_line(shell, parse(line, {}).rest)
            if title is not None:
                set_title(shell, title)
                return True
            announced = True
        elif name == "SET INPUT" or (
            name == "FCN" and not announced and _names_module(shell, line)
        ):
            _run_in_heading(shell, line)
        elif announced or _is_title(shell, line, command):
            set_title(shell, line.text)
            return True
        elif not is_filler(line.text):
            shell.inputs.current.push_back(line)
            return is_card(line.text)
    return False


def _is_title(shell: Shell, line: Place, command: Command | None) -> bool:
    """MINUIT took any first line for the title. So do we, unless the file plainly has none."""
    if is_silent_comment(line.text):
        return False
    following = shell.inputs.peek(is_filler)
    cards_follow = following is not None and _opens_cards(following.text)
    if not line.text.strip():
        return cards_follow
    if is_card(line.text, quoted_only=not cards_follow) and _reads_as_card(line):
        return False
    if not _is_spelled_out(line.text, command):
        return True
    if cards_follow and command and command.name != "PARAMETERS":
        shell.call = shell.call._replace(line=line)
        shell.note("the first line is the title, and is not run as a command")
    return cards_follow


def _reads_as_card(line: Place) -> bool:
    """A title may begin with a number too, but will hardly end with a value and a step."""
    fields = crack(line.text)
    numeric = [field.starts_like_number for field in fields]
    return len(fields) > 2 and numeric[-1] and (numeric[-2] or fields[-2].quoted)


def _opens_cards(text: str) -> bool:
    command = command_in(text)
    return is_card(text) or (command is not None and command.name == "PARAMETERS")


def _is_instruction(text: str) -> bool:
    return is_card(text) or _is_spelled_out(text, command_in(text))


def _is_spelled_out(text: str, command: Command | None) -> bool:
    """Whether the first word is a command or its abbreviation, and no mere namesake."""
    return command is not None and command.name.startswith(crack(text)[0].text.upper())


def _names_module(shell: Shell, line: Place) -> bool:
    """Whether a first line that starts with FCN is the command, or the title of an old file."""
    words = crack(line.text)
    if words[0].text.upper() != "FCN" or len(words) == 1:
        return False
    location, _ = split_source(unquote(parse(line, {}).rest))
    return bool(
        location.endswith(".py")
        or find_file(location, (shell.inputs.folder, os.curdir))
        or (len(words) == 2 and shell.session.function.is_missing)
    )


def _run_in_heading(shell: Shell, line: Place) -> None:
    """Run one of the few commands that may come before the cards have ended."""
    shell.in_heading = True
    try:
        shell.run_line(line)
    except FatalInputError:
        raise
    except InputError as error:
        raise FatalInputError(error.cause, error.place or line, _BAD_FCN) from None
    finally:
        shell.in_heading = False


def _begin_fit(shell: Shell) -> None:
    # A file that ends here, as with END and then STOP, must not wipe the last result.
    if shell.inputs.peek(is_filler) is None and not shell.inputs.redirected:
        return
    shell.session.clear()
    read_cards(shell, opens_block=True)
    try:
        make_first_calls(shell)
    except InputError as error:
        raise FatalInputError(error.cause, error.place or shell.inputs.latest, _BAD_FCN) from None
    except FcnError as error:
        raise FatalInputError(str(error), shell.inputs.latest, _BAD_FCN) from None


def _define(shell: Shell, line: Place) -> bool:
    try:
        return shell.define_card(line)
    except InputError as error:
        if not shell.conversing:
            raise FatalInputError(error.cause, error.place or line, _BAD_CARD) from None
        shell.report(error, line)
        return True


def _is_gap(text: str) -> bool:
    return is_filler(text) or is_classic_comment(text)


def _card_follows(shell: Shell) -> bool:
    """Whether a blank line is only a gap between cards."""
    following = shell.inputs.peek(_is_gap)
    # The data cards of a five-argument FCN may look like ten-column parameter cards.
    quoted_only = shell.session.function.keeps_state
    return following is not None and is_card(following.text, quoted_only=quoted_only)
