"""Settings, zones, windows and frames, and the $functions that tell of them."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.paw.commands.primitives import column
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.kuip.system_functions import system_function
from minuit_shell.paw.kuip.words import split_words, unquote
from minuit_shell.paw.pictures import axes
from minuit_shell.paw.pictures.canvas import UNIT_SQUARE
from minuit_shell.paw.pictures.style import DEFAULTS, MOST_COLOURS, SWITCHES, names_for
from minuit_shell.paw.pictures.windows import Box, View, Window, scale

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_LARGEST_SETTING = 1e9


@command("GRAPHICS/SET", "PICTURE/IGSET")
def set_(paw: Paw, name: str = "SHOW", value: float | None = None) -> None:
    """Set a size, margin, colour, line, marker or font. No value restores it, and * all."""
    canvas, word = paw.canvas, name.strip().upper()
    if value is not None and not abs(value) < _LARGEST_SETTING:
        raise InputError(f"{value:g} is too large for {word}")
    if word == "*":
        canvas.style = replace(canvas.style, given={})
    elif word == "SHOW":
        paw.paper.write_all(f" {known:4} {canvas.style[known]:10g}" for known in sorted(DEFAULTS))
    elif not names_for(word):
        paw.note(f"there is no setting {word[:20]}, so the pictures stay as they are")
    for known in names_for(word):
        canvas.style = canvas.style.setting(known, value)


@command("GRAPHICS/OPTION")
def option(paw: Paw, words: str = "SHOW") -> None:
    """Switch LOGY, GRID, STAT, FIT, NBOX and so on for later plots; * restores all.

    HSTA makes histograms that are booked later take mean and RMS from their entries.
    """
    canvas = paw.canvas
    for word in (whole[:4] for whole in words.upper().split()):
        if word == "*":
            canvas.style = replace(canvas.style, options=frozenset())
        elif word == "SHOW":
            paw.paper.write(f" Options that are on: {' '.join(sorted(canvas.style.options))}")
        elif word in SWITCHES:
            canvas.style = canvas.style.switching(word)
        elif not (word.isdigit() or (word[0] == "A" and word[1:].isdigit())):  # paper sizes
            paw.note(f"there is no option {word}, so the pictures stay as they are")
        if word in ("*", "HSTA", "HNST", "NHST"):
            paw.store.keeps_statistics = word == "HSTA"
        if word == "FILE":
            canvas.source = os.path.basename(paw.place.file)


def _old_setting(path: str, name: str) -> None:
    def set_one(paw: Paw, value: float | None = None) -> None:
        set_(paw, name, value)

    set_one.__doc__ = f"The old form of SET {name}."
    command(f"OBSOLETE/GRAPHICS/ATTRIBUTES/{path}")(set_one)


# The commands, and with an I before them the routines, that set one thing each.
SINGLE_SETTINGS = {"SMK": "MTYP", "SLN": "LTYP", "SLWSC": "LWID", "SCHH": "CHHE"} | {
    f"S{name}": name for name in ("FAIS", "FASI", "FACI", "PLCI", "PMCI", "TXCI")
}
for _path, _name in (SINGLE_SETTINGS | {"STXFP": "TXFP"}).items():
    _old_setting(_path, _name)


@command("GRAPHICS/ATTRIBUTES/COLOR_TABLE")
def define_colour(paw: Paw, index: int, red: float = 0, green: float = 0, blue: float = 0) -> None:
    """Define a colour by its parts, each from 0 to 1."""
    if not 0 <= index < MOST_COLOURS:
        raise InputError(f"colours are numbered from 0 to {MOST_COLOURS - 1}")
    red, green, blue = (min(max(part, 0), 1) for part in (red, green, blue))
    style = paw.canvas.style
    paw.canvas.style = replace(style, colours={**style.colours, index: (red, green, blue)})


@command("GRAPHICS/ATTRIBUTES/PALETTE")
def palette(paw: Paw, number: int, count: int = 0, indices: Rest = "") -> None:
    """Choose the colours for contents: NEL colour indices, or with PALETTE 1 alone a rainbow."""
    style, words = paw.canvas.style, split_words(indices)
    chosen = [int(index) for word in words for index in column(paw, word).ravel()]
    if chosen or not number:
        paw.canvas.style = replace(style, palette=tuple(chosen[: count or None]))
    else:
        paw.canvas.style = style.with_rainbow()


@command("GRAPHICS/PRIMITIVES/LABELS")
def labels(paw: Paw, number: int, count: int = 0, names: Rest = "") -> None:
    """Define a list of names, for PIE, or for an axis after SET NDVX 12.15 (12 names, list 1)."""
    style, words = paw.canvas.style, tuple(map(unquote, split_words(names)[:count]))
    paw.canvas.style = replace(style, labels={**style.labels, number: words})


@command("HISTOGRAM/CREATE/TITLE_GLOBAL")
def global_title(paw: Paw, title: str = "", options: str = "") -> None:
    """Set the title above later pages, or with option U the one below each plot under UTIT."""
    if options.strip().upper() == "U":
        paw.canvas.user_title = title
    else:
        paw.canvas.title = f"{title} {options}"


@command("GRAPHICS/VIEWING/ZONE")
def zone(paw: Paw, columns: int = 1, rows: int = 1, first: int = 1, options: str = "") -> None:
    """Divide the page into NX by NY plots. Option S stays on the same page."""
    paw.canvas.divide(columns, rows, first, same_page="S" in options.upper())


@command("GRAPHICS/VIEWING/SIZE")
def size(paw: Paw, width: float = 20, height: float = 20) -> None:
    """Begin a page of this size, in centimetres."""
    set_(paw, "XSIZ", width)
    set_(paw, "YSIZ", height)
    paw.canvas.turn_page()


@command("GRAPHICS/MISC/NEXT", "GRAPHICS/MISC/CLR")
def next_page(paw: Paw) -> None:
    """Begin a new page."""
    paw.canvas.turn_page()


@command("GRAPHICS/VIEWING/SELNT")
def select_window(paw: Paw, number: int) -> None:
    """Choose coordinates: 1 centimetres on the page, 10, 20 and so on those of a zone's plot."""
    paw.canvas.select(number)


@command("GRAPHICS/VIEWING/SWN")
def set_window(paw: Paw, number: int, x1: float, x2: float, y1: float, y2: float) -> None:
    """Give the coordinates at the edges of window NT."""
    _define(paw, number, paw.canvas.window_of(number)._replace(x=scale(x1, x2), y=scale(y1, y2)))


@command("GRAPHICS/VIEWING/SVP")
def set_viewport(paw: Paw, number: int, x1: float, x2: float, y1: float, y2: float) -> None:
    """Place window NT in the unit square that holds the page."""
    if not (x1 < x2 and y1 < y2):
        raise InputError("a viewport needs X1 below X2, and Y1 below Y2")
    box = Box(*paw.canvas.unit_square.place((x1, x2), (y1, y2)).T.ravel().tolist())
    _define(paw, number, paw.canvas.window_of(number)._replace(box=box))


def _define(paw: Paw, number: int, window: Window) -> None:
    if number == UNIT_SQUARE:
        raise InputError("window 0 is the unit square, and cannot be changed")
    paw.canvas.define(number, window)


@command("GRAPHICS/HPLOT/NULL")
def frame(
    paw: Paw,
    left: float = 0,
    right: float = 1,
    bottom: float = 0,
    top: float = 1,
    options: str = "",
) -> None:
    """Draw an empty frame. Options: S on the latest plot, A without axes, B without the box."""
    canvas, letters = paw.canvas, options.upper()
    x, y = scale(left, right, canvas.is_log("X")), scale(bottom, top, canvas.is_log("Y"))
    if beneath := canvas.frame_beneath() if "S" in letters else None:
        canvas.lay_frame(beneath.number, Window(beneath.window.box, x, y), letters)
    else:
        canvas.new_frame(x, y, hidden=letters)


@command("GRAPHICS/HPLOT/3DNULL")
def frame_in_space(
    paw: Paw,
    x1: float = 0,
    x2: float = 1,
    y1: float = 0,
    y2: float = 1,
    z1: float = 0,
    z2: float = 1,
    theta: float = 30,
    phi: float = 30,
    options: str = "",
) -> None:
    """Draw an empty frame in three dimensions. Option A leaves out the axes."""
    ends = {"X": (x1, x2), "Y": (y1, y2), "Z": (z1, z2)}
    x, y, z = (scale(*ends[letter], paw.canvas.is_log(letter)) for letter in ends)
    hidden = "A" * ("A" in options.upper())
    paw.canvas.new_frame(x, y, hidden=hidden, view=View(x, y, z, theta, phi))


@command("GRAPHICS/HPLOT/ATITLE")
def axis_titles(paw: Paw, x: str = "", y: str = "", z: str = "", alignment: int = 0) -> None:
    """Name the axes of the latest plot. IALGN has a digit for each: 1 start, 2 centre, 3 end."""
    if paw.canvas.frame:
        paw.canvas.draw(axes.paint_axis_titles, paw.canvas.frame, [x, y, z], alignment)


@command("GRAPHICS/HPLOT/GRID")
def grid(paw: Paw) -> None:
    """Draw a grid on the latest plot."""
    if paw.canvas.frame and not paw.canvas.frame.view:
        paw.canvas.draw(axes.paint_grid, paw.canvas.frame)


@command("GRAPHICS/HPLOT/TICKS")
def ticks(paw: Paw, options: str = "", x: float = math.inf, y: float = math.inf) -> None:
    """Put ticks on all sides of the latest plot, or draw cross-wires: X at XVAL, Y at YVAL."""
    canvas, letters = paw.canvas, options.upper()
    if canvas.frame and set(letters) & set("XY"):
        window = canvas.frame.window
        x, y = min(x, float(window.x.value(1))), min(y, float(window.y.value(1)))
        canvas.draw(axes.paint_cross_wires, canvas.frame, letters, x, y)
    elif canvas.frame:
        ticked = replace(canvas.frame, style=canvas.frame.style.switching("TIC"), has_axes=True)
        canvas.draw(axes.paint_border, ticked)


@command("GRAPHICS/MISC/LOCATE", "GRAPHICS/MISC/VLOCATE", "GRAPHICS/MISC/HMOVE")
def mouse(paw: Paw) -> None:
    """An error, since there is no mouse."""
    raise InputError(
        "there is no mouse to point with; write the coordinates into the macro, "
        "as in VECTOR/CREATE x(2) R 1.5 3.0, or change a bin with PUT/CONTENTS"
    )


@system_function("GRAFINFO")
def graphics_info(paw: Paw, name: str) -> float:
    canvas, key = paw.canvas, name.strip().upper().removeprefix("?")
    (box, x, y), square = canvas.window, canvas.unit_square.box
    known: dict[str, float] = {"XZONES": canvas.columns, "YZONES": canvas.rows}
    known |= {"NT": canvas.selected, "WNXMIN": x.low, "WNXMAX": x.high}
    known |= {"WNYMIN": y.low, "WNYMAX": y.high}
    origins = square.left, square.left, square.bottom, square.bottom
    for side, at, origin in zip(("XMIN", "XMAX", "YMIN", "YMAX"), box, origins, strict=True):
        known[f"VP{side}"] = (at - origin) / square.width
    if key in known:
        return known[key]
    if key[:4] not in DEFAULTS:
        raise InputError(f"{key[:20]} is neither a name of SET nor one of {', '.join(known)}")
    return canvas.style[key[:4]]


@system_function("OPTION")
def is_on(paw: Paw, word: str) -> float:
    if word.strip().upper()[:4] not in SWITCHES:
        raise InputError(f"there is no option {word[:20]}")
    switch, on = SWITCHES[word.strip().upper()[:4]]
    return int((switch in paw.canvas.style.options) == on)


@system_function("RGBINFO")
def colour_part(paw: Paw, index: int, part: str) -> float:
    parts = dict(zip("RGB", paw.canvas.style.colour(index), strict=True))
    if part.strip().upper() not in parts:
        raise InputError(f"a colour's parts are R, G and B, not {part[:20]}")
    return parts[part.strip().upper()]
