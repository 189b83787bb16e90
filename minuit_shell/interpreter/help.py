"""HELP, and the reference page, both from the declarations."""

import re
import textwrap
from collections.abc import Iterator

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.interpreter.declaration import Command, Group
from minuit_shell.interpreter.registry import COMMANDS, family_of, find_command

_WIDTH = 79
_SPELLING_WIDTH = 19
_CONVENTIONS = (
    "Capitals mark the shortest spelling; the case you type does not matter. Arguments are "
    "separated by blanks or commas, and 0 asks for the default. A parameter is given by its number "
    "or its name, in quotes if it has blanks. n is the number of variable parameters. "
    "A # or ! starts a comment."
)


def help_lines(topic: str) -> list[str]:
    topic = " ".join(topic.split())
    if topic in ("", "*"):
        groups = (group for group in Group if group not in (Group.SET, Group.SHOW, Group.OBSOLETE))
        closing = f"HELP SET and HELP SHOW list their options. {_CONVENTIONS}"
        return [*(line for group in groups for line in _listing(group)), "", *_filled(closing)]
    if family := family_of(topic) if " " not in topic else None:
        return list(_listing(family))
    found, option = find_command(topic), find_command(f"SET {topic}")
    if option and (found is None or found.group is Group.OBSOLETE):
        found = option  # HELP ERRORDEF is about SET ERRORDEF
    if found is None:
        raise InputError(f"there is no help on {topic[:40]}{did_you_mean(topic, COMMANDS)}")
    return list(_explanation(found))


def reference_page() -> str:
    """The manual's command reference, as Markdown."""
    lines = [
        "# Commands",
        "",
        "<!-- Generated from the declarations in minuit_shell/commands by scripts/reference. -->",
        "",
        textwrap.fill(_CONVENTIONS, 100),
    ]
    for group in Group:
        lines += ["", f"## {group.value}", ""]
        if group in (Group.SHOW, Group.OBSOLETE):
            lines += ["| Command | Meaning |", "|---|---|"]
            lines += [f"| `{each.usage}` | {each.summary} |" for each in _members(group)]
        else:
            lines += "\n\n".join(map(_reference_entry, _members(group))).splitlines()
    return "\n".join(lines) + "\n"


def _members(group: Group) -> list[Command]:
    return sorted((each for each in COMMANDS.values() if each.group is group), key=lambda c: c.name)


def _defaults(each: Command) -> list[tuple[str, str]]:
    return [(a.name, a.default) for a in each.arguments if a.default is not None]


def _listing(group: Group) -> Iterator[str]:
    yield from ("", f" {group.value}")
    for each in _members(group):
        lead = f"   {each.spelling:{_SPELLING_WIDTH - 3}} "
        yield from textwrap.wrap(
            each.summary, _WIDTH, initial_indent=lead, subsequent_indent=" " * (_SPELLING_WIDTH + 1)
        )


def _explanation(each: Command) -> Iterator[str]:
    yield from ("", f" {each.usage}")
    for paragraph in each.description.split("\n\n"):
        yield from ("", *_filled(paragraph, "   "))
    yield ""
    yield from (f"   Default {name}: {default}" for name, default in _defaults(each))
    yield f"   Example: {each.example}"


def _reference_entry(each: Command) -> str:
    paragraphs = [f"### `{each.usage}`", _literal_stars(each.description)]
    if defaults := "; ".join(f"`{name}` {default}" for name, default in _defaults(each)):
        paragraphs.append(f"Defaults: {_literal_stars(defaults)}.")
    if each.example != each.name:
        paragraphs.append(f"Example: `{each.example}`")
    return "\n\n".join(paragraphs)


def _literal_stars(text: str) -> str:
    """Markdown takes a star for emphasis, unless it is in code or stands between blanks."""
    return re.sub(r"[\w(]+(\*[\w()]+)+", r"`\g<0>`", text)


def _filled(paragraph: str, indent: str = " ") -> list[str]:
    return textwrap.wrap(paragraph, _WIDTH, initial_indent=indent, subsequent_indent=indent)
