"""Messages, aliases, macros, global variables and help."""

from __future__ import annotations

import fnmatch
import os
import re
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.paw.commands.cosmetics import ignore
from minuit_shell.paw.folders import write_lines
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, Rest, command
from minuit_shell.paw.kuip.runner import Leave, Reach
from minuit_shell.paw.kuip.words import split_words, unquote, unshield
from minuit_shell.paw.problems import PawError
from minuit_shell.version import __version__

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("KUIP/MESSAGE")
def message(paw: Paw, text: Rest = "") -> None:
    """Print the rest of the line."""
    paw.paper.write(" " + unquote(text))


@command("KUIP/FMESSAGE")
def file_message(paw: Paw, text: str = "", file: str = "") -> None:
    """Add a line to the end of a file, or print it if no file is named."""
    if file.strip():
        write_lines(paw.folders.destination(file), [text], append=True)
    else:
        paw.paper.write(" " + text)


@command("KUIP/SHELL")
def shell(paw: Paw, line: Rest = "") -> None:
    """Run a command of the operating system, if --allow-shell was given."""
    import subprocess

    text = unquote(line) if len(split_words(line)) == 1 else unshield(line)
    if not paw.allow_shell:
        cause = f"SHELL is skipped, since it runs only with --allow-shell: {text[:80]}"
        raise PawError(cause, sets_status=False)
    folder = paw.folders.current or None
    done = subprocess.run(
        text, shell=True, cwd=folder, stdout=subprocess.PIPE, errors="replace", check=False
    )
    paw.paper.write_all(done.stdout.splitlines())
    if done.returncode:
        paw.note(f"the shell command ended with status {done.returncode}")


@command("KUIP/EXIT", "KUIP/QUIT")
def leave(paw: Paw) -> None:
    """Leave all macros, and PAW."""
    raise Leave(Reach.PAW)


@command("KUIP/VERSION")
def version(paw: Paw) -> None:
    """Print the version of minuit-shell."""
    paw.paper.write(f" minuit-shell {__version__}")


@command("KUIP/HELP", "KUIP/USAGE")
def help_(paw: Paw, item: str = "") -> None:
    """Describe a command. Without one, list those that run here."""
    if not item.strip():
        shown = (path for path, made in IMPLEMENTED.items() if made.handler is not ignore)
        paw.paper.write_all(f" {tree.ENTRIES[path].usage}" for path in sorted(shown))
        return
    entry = tree.find(item)
    in_menu = [e for e in tree.ENTRIES.values() if f"/{item.upper()}" in f"/{e.path}"]
    for chosen in [entry] if entry else tree.starting_with(item) or in_menu or [tree.resolve(item)]:
        made = IMPLEMENTED.get(chosen.path)
        description = made.description if made else "minuit-shell does not have this command."
        paw.paper.write(f" {chosen.usage}", *(f"    {line}" for line in description.splitlines()))


@command("KUIP/SET_SHOW/LCDIR")
def local_directory(paw: Paw, folder: str = "") -> None:
    """Change the folder in which files are looked for and written, or print it."""
    path = paw.folders.destination(folder)
    if not os.path.isdir(path or os.curdir):
        raise InputError(f"there is no folder {path}")
    if folder.strip():
        paw.folders.current = os.path.abspath(path)
    else:
        paw.paper.write(f" Current working directory: {os.path.abspath(path)}")


@command("KUIP/ALIAS/CREATE")
def create_alias(paw: Paw, name: str, value: str, kind: str = "A") -> None:
    """Let a name stand for a text: among arguments (A), or as a command (C)."""
    if not re.fullmatch(r"[\w@-]+" if "C" in kind.upper() else r"[\w@]+", name):
        raise InputError(f"'{name[:80]}' cannot be the name of an alias")
    (paw.command_aliases if "C" in kind.upper() else paw.aliases)[name.upper()] = value


@command("KUIP/ALIAS/DELETE")
def delete_alias(paw: Paw, names: str) -> None:
    """Forget aliases; * matches any characters."""
    for aliases in (paw.aliases, paw.command_aliases):
        for name in _matching(aliases, names):
            del aliases[name]


@command("KUIP/ALIAS/LIST")
def list_aliases(paw: Paw, names: str = "*") -> None:
    """Print the aliases."""
    for kind, aliases in (("Argument", paw.aliases), ("Command", paw.command_aliases)):
        if chosen := _matching(aliases, names):
            paw.paper.write(f" {kind} aliases:", *(f" {n:10} => {aliases[n]}" for n in chosen))


@command("MACRO/EXEC")
def exec_(paw: Paw, name: str, arguments: Rest = "") -> None:
    """Run a macro: file, file#macro, or the name of one in the same file."""
    paw.exec_macro(name, split_words(arguments))


@command("MACRO/DEFAULTS")
def macro_path(paw: Paw, folders: str = "") -> None:
    """Name the folders, separated by commas, in which EXEC also looks."""
    if folders.strip() and not folders.startswith("-"):
        paw.folders.macro_path = [paw.folders.destination(name) for name in folders.split(",")]


@command("MACRO/GLOBAL/CREATE")
def create_global(paw: Paw, name: str, value: str = "") -> None:
    """Make a variable that all macros can read, and those that import it can set."""
    paw.globals[name.upper()] = paw.calculator.text(value) if value.strip() else value
    paw.import_globals(name)


@command("MACRO/GLOBAL/IMPORT")
def import_global(paw: Paw, names: str) -> None:
    """Let assignments in this macro change global variables; * matches any characters."""
    paw.import_globals(names)


@command("MACRO/GLOBAL/DELETE")
def delete_global(paw: Paw, names: str) -> None:
    """Forget global variables."""
    for name in _matching(paw.globals, names):
        del paw.globals[name]


@command("MACRO/GLOBAL/LIST")
def list_globals(paw: Paw, names: str = "*") -> None:
    """Print the global variables."""
    paw.paper.write_all(
        f" [{name}] = {paw.globals[name]}" for name in _matching(paw.globals, names)
    )


def _matching(known: dict[str, str], patterns: str) -> list[str]:
    wanted = patterns.upper().replace(",", " ").split()
    return [name for name in known if any(fnmatch.fnmatchcase(name, p) for p in wanted)]
