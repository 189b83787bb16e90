"""Messages, aliases, macros, global variables and help."""

from __future__ import annotations

import fnmatch
import glob
import os
import re

from minuit_shell.errors import InputError
from minuit_shell.paw.commands.cosmetics import ignore
from minuit_shell.paw.folders import write_lines
from minuit_shell.paw.interpreter import Paw, SearchOrder
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, Quoted, Rest, command, description_of
from minuit_shell.paw.kuip.runner import Leave, Reach
from minuit_shell.paw.kuip.words import as_message, split_words, unquote, unshield
from minuit_shell.paw.problems import PawError
from minuit_shell.version import __version__

_SEARCH_ORDERS = {
    **dict.fromkeys(("C", "COMMAND"), SearchOrder.COMMAND),
    **dict.fromkeys(("A", "AUTO"), SearchOrder.AUTO),
    **dict.fromkeys(("AR", "AUTOREVERSE"), SearchOrder.AUTOREVERSE),
    "?": None,
}


@command("KUIP/MESSAGE")
def message(paw: Paw, text: Rest = "") -> None:
    """Print the rest of the line."""
    paw.paper.write(" " + as_message(text))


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
    text = unquote(line) if len(split_words(line)) == 1 else unshield(line)
    paw.paper.write_all(output_of(paw, text))


def output_of(paw: Paw, line: str) -> list[str]:
    import subprocess

    if not paw.allow_shell:
        cause = f"SHELL is skipped, since it runs only with --allow-shell: {line[:80]}"
        raise PawError(cause, sets_status=False)
    paw.store.save_all()  # the command may read the HBOOK files
    folder = paw.folders.destination("") or None
    done = subprocess.run(
        line, shell=True, cwd=folder, stdout=subprocess.PIPE, errors="replace", check=False
    )
    if done.returncode:
        paw.note(f"the shell command ended with status {done.returncode}")
    return done.stdout.splitlines()


@command("KUIP/EDIT", "KUIP/PRINT", "KUIP/PSVIEW")
def hand_over(paw: Paw, file: str) -> None:
    """Refused: minuit-shell starts no editor, printer or viewer of its own accord."""
    cause = f"no editor, printer or viewer is started for {file[:80]}; SHELL can run one"
    raise PawError(cause, sets_status=False)


@command("KUIP/SET_SHOW/DOLLAR")
def dollar(paw: Paw, switch: str = "") -> None:
    """Say whether $NAME stands for an environment variable: ON or OFF."""
    paw.translates_environment = _switched(switch, paw.translates_environment)


@command("KUIP/ALIAS/TRANSLATION")
def translation(paw: Paw, switch: str = "ON") -> None:
    """Say whether aliases are replaced: ON or OFF."""
    paw.translates_aliases = _switched(switch, paw.translates_aliases)


def _switched(word: str, present: bool) -> bool:
    if word.upper() not in ("ON", "OFF", "?", ""):
        raise InputError(f"expected ON or OFF, not {word[:40]}")
    return {"ON": True, "OFF": False}.get(word.upper(), present)


@command("KUIP/EXIT", "KUIP/QUIT")
def leave(paw: Paw) -> None:
    """Leave all macros, and PAW."""
    raise Leave(Reach.PAW)


@command("KUIP/VERSION")
def version(paw: Paw) -> None:
    """Print the version of minuit-shell."""
    paw.paper.write(f" minuit-shell {__version__}")


@command("KUIP/HELP", "KUIP/CHELP", "KUIP/USAGE")
def help_(paw: Paw, item: str = "") -> None:
    """Describe a command. Without one, list those that run here."""
    if not item.strip():
        shown = (path for path, made in IMPLEMENTED.items() if made is not ignore)
        paw.paper.write_all(f" {tree.ENTRIES[path].usage}" for path in sorted(shown))
        return
    entry = tree.find(item)
    in_menu = [e for e in tree.ENTRIES.values() if f"/{item.upper()}" in f"/{e.path}"]
    for chosen in [entry] if entry else tree.starting_with(item) or in_menu or [tree.resolve(item)]:
        lines = description_of(chosen).splitlines()
        paw.paper.write(f" {chosen.usage}", *(f"    {line}" for line in lines))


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
    if not re.fullmatch(r"[\w@$+-]+", name):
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
def macro_path(paw: Paw, folders: str = "", order: str = "") -> None:
    """Name the folders, separated by commas, in which EXEC also looks.

    With -AUTO a typed word that is no command runs the macro of that name; with -AUTOREVERSE
    the macro comes first; -COMMAND ends both.
    """
    if order.strip():
        if (chosen := order.upper().lstrip("-")) not in _SEARCH_ORDERS:
            raise InputError(f"expected -AUTO, -AUTOREVERSE or -COMMAND, not {order[:40]}")
        paw.search_order = _SEARCH_ORDERS[chosen] or paw.search_order
    if folders.strip(" ?"):
        paw.folders.macro_path = [paw.folders.destination(name) for name in folders.split(",")]


@command("MACRO/LIST")
def list_macros(paw: Paw, name: str = "*") -> None:
    """List the macro files of the current folder."""
    files = glob.glob(f"{name.removesuffix('.kumac')}.kumac", root_dir=paw.folders.destination("."))
    paw.paper.write_all(f" {file}" for file in sorted(files))


@command("MACRO/GLOBAL/CREATE")
def create_global(paw: Paw, name: str, value: Quoted = "") -> None:
    """Make a variable that all macros can read, and those that import it can set."""
    paw.globals[name.upper()] = paw.calculator.text(value)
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
