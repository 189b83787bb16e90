"""The frame in which the printout repeats each command, and the replies to unknown ones."""

from collections.abc import Sequence

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.interpreter.declaration import Echo, Group
from minuit_shell.interpreter.parsing import Call
from minuit_shell.interpreter.registry import CLASSIC_OPTIONS, COMMANDS, classic_key, family_of
from minuit_shell.language.fields import is_classic_comment
from minuit_shell.language.fortran_fields import general, integer, text

_RULE = " " + "*" * 10
_PER_LINE = 4
_OPTIONS_PER_LINE = 6
_VERBATIM_WIDTH = 50


def echo_of(call: Call, number: int) -> list[str]:
    if (call.command and call.command.echo is Echo.VERBATIM) or (call.rest and not call.numbers):
        return echo_frame(number, call.line.text[:_VERBATIM_WIDTH])
    silences = call.text.startswith("SET PRI") and min(call.numbers[:1], default=0) < 0
    return [] if silences else echo_frame(number, call.text, call.numbers)


def rejection_of(call: Call) -> tuple[list[str], InputError | None]:
    """The reply to a line that names no command. A blank line or a comment is no error."""
    words, family = call.text.strip(), family_of(call.text)
    if not words:
        error = InputError("this line has numbers but no command") if call.numbers else None
        return [f"{'':11}BLANK COMMAND IGNORED."], error
    if family is None:
        lines = [f"{'':11}UNKNOWN COMMAND IGNORED:{call.text}"]
        if is_classic_comment(call.line.text):
            return lines, None
        verbs = (name.partition(" ")[0] for name in COMMANDS)
        cause = f"unknown command{did_you_mean(words.split()[0], verbs)}"
    elif classic_key(call.text):
        lines, cause = [" ABOVE COMMAND IS ILLEGAL.   IGNORED"], "this can be shown, but not set"
    else:
        lines = [f" THE COMMAND:{call.text[:10]:10} IS UNKNOWN.", "", *option_list(family)]
        cause = f"unknown option{did_you_mean(words, COMMANDS)}"
    return lines, InputError(cause, call.line.at_start())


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
