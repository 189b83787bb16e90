"""The frame in which the printout repeats each command, and the replies to unknown ones."""

from __future__ import annotations

from collections.abc import Sequence

from minuit_shell.commands.declaration import Group
from minuit_shell.commands.registry import CLASSIC_OPTIONS
from minuit_shell.printout.fortran import general, integer, text

_RULE = " " + "*" * 10
_PER_LINE = 4
_OPTIONS_PER_LINE = 6


def echo_frame(number: int, words: str, arguments: Sequence[float] = ()) -> list[str]:
    fields = [general(argument, 12, 4) for argument in arguments]
    first, *others = [
        "".join(fields[start : start + _PER_LINE])
        for start in range(0, len(fields) or 1, _PER_LINE)
    ]
    return [
        _RULE,
        f" **{integer(number, 5)} **{words}{first}",
        *(_RULE + " " * len(words) + line for line in others),
        _RULE,
    ]


def option_list(family: Group) -> list[str]:
    verb, options = text(family.value, 4), [text(option, 12) for option in CLASSIC_OPTIONS]
    starts = range(0, len(options), _OPTIONS_PER_LINE)
    return [
        f" THE FORMAT OF THE {verb} COMMAND IS:",
        "",
        f" {verb} xxx    [numerical arguments if any]",
        "",
        " WHERE xxx MAY BE ONE OF THE FOLLOWING:",
        *(" " * 9 + "".join(options[start : start + _OPTIONS_PER_LINE]) for start in starts),
    ]
