"""The routines of HPLOT and HIGZ, which draw as the commands do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.fortran.cernlib.arguments import Reals, Texts
from minuit_shell.paw.commands import graphics, picture_files, plots, primitives
from minuit_shell.paw.library.registry import declare, routine
from minuit_shell.paw.pictures import graphs, shapes
from minuit_shell.paw.pictures.series import Errors
from minuit_shell.paw.pictures.windows import Array

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


def _get(values: Reals, count: int) -> Array:
    return values.get(count).astype(float)


@routine
def hplot(paw: Paw, identifier: int, options: str, part: str, number: int) -> None:
    kind = part.strip().upper()
    suffix = "" if kind in ("", "HIST") else f".{kind}" + f".{number}" * (kind[:3] != "PRO")
    path = "//PAWC/" * (identifier in paw.store.memory and not paw.store.directory.is_in_memory)
    plots.plot_histogram(paw, f"{path}{identifier}{suffix}", options)


@routine
def hplopt(paw: Paw, words: Texts, count: int) -> None:
    graphics.option(paw, " ".join(words.get(abs(count))))


@declare("hplset", "igset")
def hplset(paw: Paw, name: str, value: float) -> None:
    graphics.set_(paw, name, value)


def _single_setting(routine_name: str, name: str) -> None:
    def set_real(paw: Paw, value: float) -> None:
        graphics.set_(paw, name, value)

    def set_whole(paw: Paw, value: int) -> None:
        graphics.set_(paw, name, value)

    declare(routine_name)(set_real if name in ("LWID", "CHHE") else set_whole)


for _path, _name in graphics.SINGLE_SETTINGS.items():
    _single_setting(f"i{_path.lower()}", _name)


@routine
def istxal(paw: Paw, across: int, up: int) -> None:
    graphics.set_(paw, "TXAL", 10 * across + up)


@routine
def istxfp(paw: Paw, font: int, precision: int) -> None:
    graphics.set_(paw, "TXFP", 10 * font)


@routine
def iscr(paw: Paw, workstation: int, index: int, red: float, green: float, blue: float) -> None:
    graphics.define_colour(paw, index, red, green, blue)


@routine
def hplfra(paw: Paw, x1: float, x2: float, y1: float, y2: float, options: str) -> None:
    graphics.frame(paw, x1, x2, y1, y2, options)


@routine
def hplzon(paw: Paw, columns: int, rows: int, first: int, options: str) -> None:
    graphics.zone(paw, columns, rows, first, options)


@routine
def hplsiz(paw: Paw, width: Reals, height: Reals, options: str) -> None:
    if "R" in options.upper():
        width.put(paw.canvas.size[0])
        height.put(paw.canvas.size[1])
    else:
        graphics.size(paw, _get(width, 1)[0], _get(height, 1)[0])


@routine
def hplax(paw: Paw, x_title: str, y_title: str) -> None:
    graphics.axis_titles(paw, x_title, y_title)


@declare("htitle", "hpltit")
def htitle(paw: Paw, title: str) -> None:
    graphics.global_title(paw, title)


@routine
def hplgri(paw: Paw) -> None:
    graphics.grid(paw)


@routine
def hplkey(paw: Paw, x: float, y: float, symbol: int, text: str) -> None:
    """Unlike KEY, it takes its place in centimetres."""
    selected, paw.canvas.selected = paw.canvas.selected, 1
    primitives.key(paw, x, y, symbol, text)
    paw.canvas.selected = selected


@routine
def hplerr(
    paw: Paw,
    x: Reals,
    y: Reals,
    ex: Reals,
    ey: Reals,
    count: int,
    options: str,
    symbol: int,
    size: float,
) -> None:
    errors = Errors(*(_get(values, count) for values in (x, y, ex, ex, ey, ey)))
    graphs.draw_errors(paw.canvas, errors, paw.canvas.style.marker(symbol, size), options.upper())


@routine
def hplsym(
    paw: Paw, x: Reals, y: Reals, count: int, symbol: int, size: float, options: str
) -> None:
    marker = paw.canvas.style.marker(symbol, size)
    paw.canvas.draw(shapes.paint_markers, _get(x, count), _get(y, count), marker)


@routine
def hplfun(paw: Paw, x: Reals, y: Reals, count: int, options: str) -> None:
    igraph(paw, count, x, y, "L" if "L" in options.upper() else "C")


@routine
def ipl(paw: Paw, count: int, x: Reals, y: Reals) -> None:
    paw.canvas.draw(shapes.paint_line, _get(x, count), _get(y, count))


@routine
def ipm(paw: Paw, count: int, x: Reals, y: Reals) -> None:
    paw.canvas.draw(shapes.paint_markers, _get(x, count), _get(y, count), paw.canvas.style.marker())


@routine
def ifa(paw: Paw, count: int, x: Reals, y: Reals) -> None:
    paw.canvas.draw(shapes.paint_area, _get(x, count), _get(y, count))


@routine
def igraph(paw: Paw, count: int, x: Reals, y: Reals, options: str) -> None:
    graphs.draw_graph(paw.canvas, _get(x, count), _get(y, count), options.upper())


@routine
def igbox(paw: Paw, x1: float, x2: float, y1: float, y2: float) -> None:
    primitives.box(paw, x1, x2, y1, y2)


@routine
def igarc(paw: Paw, x: float, y: float, r1: float, r2: float, first: float, last: float) -> None:
    primitives.arc(paw, x, y, r1, r2, first, last)


@routine
def itx(paw: Paw, x: float, y: float, text: str) -> None:
    primitives.write(paw, x, y, text)


@routine
def igtext(
    paw: Paw, x: float, y: float, text: str, size: float, angle: float, options: str
) -> None:
    primitives.write_sized(paw, x, y, text, size, angle, options)


@routine
def iselnt(paw: Paw, number: int) -> None:
    graphics.select_window(paw, number)


@routine
def iswn(paw: Paw, number: int, x1: float, x2: float, y1: float, y2: float) -> None:
    graphics.set_window(paw, number, x1, x2, y1, y2)


@routine
def isvp(paw: Paw, number: int, x1: float, x2: float, y1: float, y2: float) -> None:
    graphics.set_viewport(paw, number, x1, x2, y1, y2)


@declare("hplnxt", "iclrwk")
def hplnxt(paw: Paw) -> None:
    graphics.next_page(paw)


@routine
def igmeta(paw: Paw, unit: int, kind: int) -> None:
    picture_files.metafile(paw, unit, kind)


@declare("hplend", "igend")
def hplend(paw: Paw) -> None:
    paw.canvas.output.close_metafile(0)


@declare("igterm", "iuwk", "hplint")
def igterm(paw: Paw) -> None:
    """These open or refresh a screen, and there is none."""
