"""What a half-typed line is about. Pure functions of the text, the declarations and the session."""

from typing import NamedTuple

from minuit_shell.interpreter.declaration import Argument, Command
from minuit_shell.interpreter.parsing import command_in
from minuit_shell.interpreter.registry import is_family
from minuit_shell.language.fields import Field, crack


class Line(NamedTuple):
    command: Command | None
    words: list[Field]  # those that name the command, or should
    given: list[Field]  # the rest


def take_apart(text: str) -> Line:
    fields = crack(text)
    own = 2 if fields and is_family(fields[0].text) else 1
    return Line(command_in(text), fields[:own], fields[own:])


def arguments_open(command: Command, given: list[Field]) -> list[Argument]:
    """The arguments that the next field may be: the one that is due, or a parameter by name."""
    arguments = command.arguments
    if command.takes_text:
        return [argument for argument in arguments if argument.kind.is_text]
    named = next((i for i, argument in enumerate(arguments) if argument.kind.is_parameter), 0)
    if not given:
        return list(dict.fromkeys([*arguments[:1], *arguments[named : named + 1]]))
    position = len(given) + (0 if given[0].starts_like_number else named)
    if position < len(arguments):
        return [arguments[position]]
    return [argument for argument in arguments[-1:] if argument.many]


def as_help(text: str) -> str:
    """HELP MIGRAD for MIGRAD? or ?MIGRAD, and any other line as it is."""
    bare = text.strip()
    topic = bare.strip("? ")
    if "?" in (bare[:1], bare[-1:]) and not take_apart(topic).given and topic[:1] not in [*"#!*"]:
        return f"HELP {topic}".rstrip()
    return text
