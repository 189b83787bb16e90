"""From a line to a command and the values of its arguments."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from minuit_shell.errors import InputError, Place
from minuit_shell.interpreter.declaration import Argument, Command, Kind
from minuit_shell.interpreter.registry import find_command, is_family
from minuit_shell.language.fields import (
    Field,
    crack,
    fields_in,
    is_filler,
    read_number,
    without_comment,
)
from minuit_shell.session.views import numbers_named, resolve

_TEXT_WIDTH = 20
_LARGEST_WHOLE = 2**62
# Old files pad commands with words, as in "FIX PARAMETER 3", since MINUIT skipped them all.
_PADDING = (
    *("PARAMETERS", "PARAMS", "PARS", "VARIABLES", "NUMBERS", "NO.", "NR.", "ERRORS", "VALUES"),
    *("LEVEL", "DEFINITION", "FCN", "ALL", "ON", "OF", "FOR", "TO", "THE", "=", ":"),
)


class UnreadableFieldsError(InputError):
    """Fields that should have been numbers, and are not."""

    def __init__(self, fields: Sequence[Field], cause: str, line: Place) -> None:
        super().__init__(cause, line.at(fields[0].column))
        self.fields = fields


class Call(NamedTuple):
    """A line, taken apart."""

    line: Place
    command: Command | None
    text: str  # the leading words in capitals, each with a blank after it
    numbers: Sequence[float] = ()
    columns: Sequence[int | None] = ()
    rest: str = ""  # all after the command's own words, for a command that takes text
    ignored: Sequence[Field] = ()  # words that mean nothing and are not known padding
    doubts: Sequence[str] = ()  # on what is read as of old, but was hardly meant so

    def place_of(self, position: int) -> Place:
        """The line, pointing at an argument."""
        return self.line.at(self.columns[position] if position < len(self.columns) else None)


def command_in(text: str) -> Command | None:
    """The command that a line begins with, whatever follows."""
    return find_command(_joined(_leading_words(itertools.islice(fields_in(text), _TEXT_WIDTH))))


def name_in(text: str) -> str | None:
    command = command_in(text)
    return command.name if command else None


def text_argument(line: Place) -> str:
    """All after the words of a command that takes text, such as a file name."""
    return parse(line, {}).rest


def parse(line: Place, names: Mapping[int, str]) -> Call:
    fields = crack(line.text)
    words = _leading_words(fields)
    command = find_command(_joined(words))
    own = _own_words(words)
    if command and command.takes_text and own < len(fields):
        read = [None if field.quoted else read_number(field.text) for field in fields[own:]]
        echoed = [] if None in read else [number or 0.0 for number in read]
        rest = without_comment(line.text[fields[own].column :])
        return Call(line, command, _joined(words[:own]), echoed, rest=rest)

    arguments = command.arguments if command else ()
    first_named = next((i for i, a in enumerate(arguments) if a.kind.is_parameter), None)
    start, skipped = len(words), 0
    if first_named is not None:
        start = next((i for i in range(own, start) if _names_parameter(words[i], names)), start)
        if start < len(fields) and not fields[start].starts_like_number:
            skipped = first_named  # MINOS mean is MINOS 0 mean
    given = [Field("", 0)] * skipped + fields[start:]
    numbers = _read_arguments(given, arguments, names, line)
    columns = [field.column if field.text else None for field in given]
    ignored = [word for word in words[own:start] if not _is_padding(word)]
    doubts = [
        *_glued_numbers(words[: start if given else own]),
        *_number_doubts(given, numbers, arguments),
    ]
    if ignored and not given:
        doubts.append(f"{ignored[0].text[:40]} is no number, and is ignored")
    text = _joined(words[:start])
    return Call(line, command, text, numbers, columns, "", ignored, doubts if arguments else ())


def argument_values(call: Call, arguments: Sequence[Argument]) -> list[Any]:
    """One value for each declared argument. Surplus numbers are ignored, as of old."""
    _refuse_decimal_comma(call, arguments)
    values: list[Any] = []
    for position, argument in enumerate(arguments):
        if argument.kind.is_text:
            values.append(call.rest)
        elif argument.many:
            values.append([_value(call, i, argument) for i in range(position, len(call.numbers))])
        else:
            values.append(_value(call, position, argument))
    return values


def _refuse_decimal_comma(call: Call, arguments: Sequence[Argument]) -> None:
    """SET ERRORDEF 0,5 would set the default, and drop the 5."""
    if len(call.numbers) > len(arguments) > 0 and arguments[-1].kind is Kind.NUMBER:
        text = without_comment(call.line.text)
        if (comma := re.search(r"\s[-+]?\d+(,)\d+(\s|$)", text)) and "." not in text:
            place = call.line.at(call.line.text.index(text) + comma.start(1))
            raise InputError("there is a number too many; for a decimal, write a point", place)


def _value(call: Call, position: int, argument: Argument) -> float:
    number = call.numbers[position] if position < len(call.numbers) else 0.0
    if argument.kind is Kind.NUMBER and number == number:
        return number
    if not abs(number) < _LARGEST_WHOLE:
        raise InputError(f"{argument.name} cannot be {number:g}", call.place_of(position))
    return int(number)


def _leading_words(fields: Iterable[Field]) -> list[Field]:
    return list(itertools.takewhile(lambda f: not (f.starts_like_number or f.quoted), fields))


def _own_words(words: list[Field]) -> int:
    """How many words name the command: two for SET and SHOW, unless they are run together."""
    return min(2 if words and is_family(words[0].text) else 1, len(words))


def _joined(words: list[Field]) -> str:
    return "".join(word.text.upper() + " " for word in words)[:_TEXT_WIDTH] or " "


def _is_padding(word: Field) -> bool:
    text = word.text.upper()
    return text in _PADDING or (len(text) >= 3 and any(p.startswith(text) for p in _PADDING))


def _names_parameter(word: Field, names: Mapping[int, str]) -> bool:
    """A mistyped name must not pass for padding: SET LIMITS meen 0 1 would limit everything."""
    return bool(numbers_named(word.text, names)) or not _is_padding(word)


def _glued_numbers(words: list[Field]) -> Iterator[str]:
    """MINUIT read only the first letters of a word, so SET ERRDEF0.5 sets the default."""
    for word in words:
        if word.text[-1].isdigit():
            yield f"the number in {word.text[:40]} is ignored; put a blank before it"


def _number_doubts(
    given: list[Field], numbers: list[float], arguments: Sequence[Argument]
) -> Iterator[str]:
    for position, (field, number) in enumerate(zip(given, numbers, strict=True)):
        argument = _declared_at(position, arguments)
        if field.is_lone_sign:
            yield "a sign or a point on its own is read as 0"
        elif argument is None and field.text:
            yield f"{field.text[:40]} is a number too many, and is ignored"
            return
        elif argument and argument.kind is not Kind.NUMBER and number % 1 > 0:
            yield f"{field.text[:40]} is read as the whole number {int(number)}"
    for argument in arguments[len(given) :]:
        if given and argument.kind is Kind.NUMBER and argument.default is None:
            yield f"the missing {argument.name} is taken as 0"


def _read_arguments(
    fields: list[Field], arguments: Sequence[Argument], names: Mapping[int, str], line: Place
) -> list[float]:
    numbers, unreadable, causes = [], [], []
    for position, field in enumerate(fields):
        try:
            numbers.append(_read_argument(field, _declared_at(position, arguments), names))
        except InputError as error:
            unreadable.append(field)
            causes.append(error.cause)
    if unreadable:
        raise UnreadableFieldsError(unreadable, causes[0], line)
    return numbers


def _declared_at(position: int, arguments: Sequence[Argument]) -> Argument | None:
    if position < len(arguments):
        return arguments[position]
    return arguments[-1] if arguments and arguments[-1].many else None


def _read_argument(field: Field, argument: Argument | None, names: Mapping[int, str]) -> float:
    number = None if field.quoted else read_number(field.text)
    if argument and argument.kind.is_parameter and (number is None or not field.starts_like_number):
        return resolve(field.text, names)
    if number is None:
        raise InputError(f"{field.text[:40]} is no number")
    return number


_CLOSING = ("STOP", "EXIT", "QUIT", "RETURN")


def bad_destinations(shell: object, lines: Iterable[Place]) -> Iterator[InputError]:
    """The `shell` is only handed on to each command's own check."""
    title_due = False
    checked: set[str] = set()
    for line in lines:
        if is_filler(line.text):
            continue
        command = None if title_due else command_in(line.text)
        title_due = False
        if command is None:
            continue
        if command.name in _CLOSING:
            return
        title_due = command.name == "END" or (
            command.name == "SET TITLE" and not text_argument(line)
        )
        if command.check_destination and line.text not in checked:
            checked.add(line.text)
            try:
                command.check_destination(shell, text_argument(line))
            except InputError as error:
                yield InputError(error.cause, line)
