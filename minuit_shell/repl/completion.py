"""What Tab offers. It follows from the declarations, so a new command needs no mention here."""

import contextlib
import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from minuit_shell.commands.control import TOPIC
from minuit_shell.commands.data_fits import CONDITION, FORMULA, SOURCE
from minuit_shell.errors import InputError
from minuit_shell.files import unnoticed
from minuit_shell.interpreter.declaration import Argument, Command, Group, Kind
from minuit_shell.interpreter.registry import COMMANDS, family_of, is_family
from minuit_shell.language.fields import quote, read_number
from minuit_shell.models.functions import FUNCTIONS
from minuit_shell.models.sources import objects_in
from minuit_shell.models.table import as_written
from minuit_shell.repl.context import arguments_open, take_apart
from minuit_shell.session.session import FitSession
from minuit_shell.session.views import State

_MOST_FILES = 500
_FAMILY_NOTES = {"SET": "Change a setting.", "SHOW": "Show a result or a setting."}
_STATES = {Kind.FREE: (State.VARIABLE,), Kind.FIXED: (State.FIXED,), Kind.PARAMETER: tuple(State)}
# Finished fields, then the one being typed, which may be in a quote that is still open.
_FIELD = r"""'[^']*'(?:'[^']*')*|"[^"]*"|[^\s,'"][^\s,]*"""
_FINISHED = re.compile(rf"[\s,]*(?:(?:{_FIELD})[\s,]+)*")
_FORMULA_START = re.compile(r"""(?:'[^']*'|"[^"]*"|\w*[^\w'"])*""")  # all before the last name
_NEEDS_QUOTES = re.compile(r"""[\s,#!'"]""")


class Offer(NamedTuple):
    text: str
    replaces: int  # how many characters before the cursor
    note: str = ""


def complete(text: str, session: FitSession) -> list[Offer]:
    """The ways to go on from `text`, the line up to the cursor."""
    match = _FINISHED.match(text)
    finished, word = (match[0], text[match.end() :]) if match else ("", text)
    command, words, given = take_apart(finished)
    if not words:
        return list(_commands(None, word))
    if len(words) == 1 and is_family(words[0].text):
        return list(_commands(family_of(words[0].text), word))
    if command is None:
        return []
    if command.takes_text and command.arguments[0] in (CONDITION, FORMULA):
        return list(_formula_words(command.arguments[0], text[words[0].column :], session))
    offers: list[Offer] = []
    for argument in arguments_open(command, given):
        if argument is TOPIC and len(given) < 2:
            family = family_of(given[0].text) if given else None
            offers += _commands(family, word) if family or not given else ()
        elif argument.kind.is_parameter:
            offers += _parameters(argument, word, {field.text for field in given}, session)
        elif not given:
            offers += (_word(choice, word) for choice in argument.choices if _begins(choice, word))
        if argument.kind is Kind.PATH:
            offers += _files(word)
        if argument is SOURCE:
            offers += _objects(word)
    return offers


def _commands(family: Group | None, word: str) -> Iterator[Offer]:
    notes = {
        name.split()[-1]: _note(command)
        for name, command in COMMANDS.items()
        if family_of(name) is family and _is_offered(command)
    }
    for name, note in sorted((notes if family else notes | _FAMILY_NOTES).items()):
        if _begins(name, word):
            yield _word(name, word, note)


def _is_offered(command: Command) -> bool:
    """Neither an obsolete spelling nor an oddity such as SET SHOW."""
    option = command.name.partition(" ")[2]
    return command.group is not Group.OBSOLETE and family_of(option) is None


def _note(command: Command) -> str:
    return " ".join([*(argument.usage for argument in command.arguments), command.summary])


def _parameters(
    argument: Argument, word: str, given: set[str], session: FitSession
) -> Iterator[Offer]:
    uses = Counter(session.table.names.values())
    for parameter in session.parameters:
        name, number = parameter.name, str(parameter.number)
        wanted = _begins(name, word.lstrip("'\"")) or number == word
        if wanted and parameter.state in _STATES[argument.kind] and not {name, number} & given:
            is_bare = re.fullmatch(r"[^\W\d][^\s,#!'\"]*", name) and read_number(name) is None
            text = (
                number if uses[name] > 1 or not name.strip() else name if is_bare else quote(name)
            )
            yield Offer(text, len(word), f"{number}: {parameter.value:.6g}, {parameter.state}")


def _files(word: str) -> Iterator[Offer]:
    folder, start = os.path.split(word.strip("'\""))
    place = os.path.expanduser(folder) or os.curdir
    try:
        names = sorted(name for name in os.listdir(place) if name.startswith(start))
    except (OSError, ValueError):
        return
    shown = [n for n in names if n.isprintable() and (start or not n.startswith((".", "__")))]
    for name in shown[:_MOST_FILES]:
        is_folder = os.path.isdir(os.path.join(place, name))
        path = os.path.join(folder, name) + os.sep * is_folder
        if _NEEDS_QUOTES.search(path):
            path = quote(path)[: -1 if is_folder else None]  # a folder's quote stays open
        yield Offer(path, len(word))


def _objects(word: str) -> Iterator[Offer]:
    """Those of an HBOOK or ROOT file, once its colon is typed."""
    path, colon, start = word.strip("'\"").rpartition(":")
    if colon and os.path.isfile(os.path.expanduser(path)):
        with contextlib.suppress(InputError), unnoticed():
            for name in objects_in(os.path.expanduser(path))[:_MOST_FILES]:
                if _begins(name, start):
                    source = f"{path}:{name}"
                    yield Offer(
                        quote(source) if _NEEDS_QUOTES.search(source) else source, len(word)
                    )


def _formula_words(argument: Argument, text: str, session: FitSession) -> Iterator[Offer]:
    """Columns, parameters and functions, for the name that is being typed after the command."""
    rest = "".join(re.split(r"[\s,]+", text, maxsplit=1)[1:])
    match = _FORMULA_START.match(rest)
    word, dataset = rest[match.end() if match else 0 :], session.runner.dataset
    if rest == word:
        yield from (_word(choice, word) for choice in argument.choices if _begins(choice, word))
    notes = dict.fromkeys(dataset.selection.table.names if dataset else (), "column")
    if argument is FORMULA:
        notes = {p.name: f"{p.number}: {p.value:.6g}" for p in session.parameters} | notes
    for name, note in notes.items():
        if _begins(name, word.lstrip("'\"")):
            yield Offer(as_written(name), len(word), note)
    for name, function in FUNCTIONS.items():
        if word and _begins(name, word):
            yield Offer(f"{name}(", len(word), f"{function.arguments})")


def _begins(name: str, word: str) -> bool:
    return name.upper().startswith(word.upper())


def _word(name: str, typed: str, note: str = "") -> Offer:
    """A keyword, in the case in which it was begun."""
    return Offer(name.lower() if typed.islower() else name, len(typed), note)
