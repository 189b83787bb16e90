"""The files that a macro names for its pictures, and pictures kept by name."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.files import check_writable
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.arguments import command
from minuit_shell.paw.kuip.macros import Action, Macro
from minuit_shell.paw.kuip.words import split_words, unquote
from minuit_shell.paw.pictures.output import FORMATS, Metafile, check_name, format_of
from minuit_shell.paw.pictures.pages import Page

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_ENCAPSULATED, _LATEX = 113, 777


@command("GRAPHICS/METAFILE")
def metafile(paw: Paw, unit: int = 0, kind: int = 0) -> None:
    """Send what is drawn to the file of a unit, until it is closed: -111 PostScript, -113 EPS.

    A name that ends in .pdf, .png, .svg or .gif decides the format. METAFILE 0 pauses.
    """
    output, number = paw.canvas.output, abs(unit)
    output.active = None
    if number and number not in output.metafiles:
        if abs(kind) == _LATEX:
            paw.note("pictures are not written as LaTeX, so this file is PostScript")
        if number not in paw.units.connected:
            name = "paw.metafile" if number == 10 else f"fort.{number}"
            paw.units.open(number, paw.folders.destination(name))
        path = paw.units[number].path
        check_writable(path)
        if not output.can_write(path):
            return
        named = format_of(path) if format_of(path) in FORMATS else "ps"
        postscript = "eps" if abs(kind) % 1000 == _ENCAPSULATED else "ps"
        output.metafiles[number] = Metafile(path, postscript if named == "ps" else named)
        if output.close_metafile not in paw.units.when_closed:
            paw.units.when_closed.append(output.close_metafile)
    output.active = output.metafiles.get(number)


@command("PICTURE/PRINT")
def print_picture(paw: Paw, file: str = "paw.ps", width: int = 0) -> None:
    """Write the page in hand as PS, EPS, PDF, SVG, PNG or GIF, the last two WIDTH pixels wide."""
    paw.canvas.output.print_page(_picture(paw, ""), paw.folders.destination(file), max(width, 0))


@command("PICTURE/CREATE")
def create(paw: Paw, name: str) -> None:
    """Begin a page that is kept under a name."""
    paw.canvas.turn_page()
    paw.canvas.pictures[name.upper()] = paw.canvas.open_page()


@command("PICTURE/COPY", "PICTURE/RENAME")
def copy(paw: Paw, name: str, new_name: str) -> None:
    """Keep a picture under a further name."""
    if page := _named(paw, name):
        paw.canvas.pictures[new_name.upper()] = replace(page, strokes=page.strokes.copy())


@command("PICTURE/PLOT")
def plot(paw: Paw, name: str = "") -> None:
    """Draw a named picture, or the page in hand, again: into a metafile, for instance."""
    if page := _named(paw, name):
        paw.canvas.repeat(page)


def _named(paw: Paw, name: str) -> Page | None:
    if name.strip() not in ("", "*") and name.upper() not in paw.canvas.pictures:
        paw.note(f"this is left out: only pictures named by PICTURE/CREATE are kept, not {name}")
        return None
    return _picture(paw, name)


def _picture(paw: Paw, name: str) -> Page:
    page = paw.canvas.pictures.get(name.upper(), paw.canvas.page)
    if page is None:
        raise InputError("nothing has been drawn on this page yet")
    return page


def foresee_prints(paw: Paw, macros: list[Macro]) -> None:
    """Warn, before any fit, of a picture file that is named outright and cannot be written."""
    for step in (step for macro in macros for step in macro.steps):
        name, file, *_ = *step.text.split(None, 2), "", ""
        entry = tree.find(name) if step.action is Action.COMMAND and "." in file else None
        if entry and entry.path == "KUIP/SET_SHOW/LCDIR":
            return
        if entry and entry.path == "PICTURE/PRINT" and not set(step.text) & set("[$="):
            try:
                check_name(paw.folders.destination(unquote(split_words(step.text)[1])))
            except InputError as error:
                paw.note(f"as things stand, this will fail: {error.cause}", step.place)
