"""Pages as files."""

import io
import os
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from minuit_shell.errors import InputError
from minuit_shell.files import write_atomically
from minuit_shell.paw.pictures.pages import Page
from minuit_shell.paw.pictures.sheet import Sheet

MOST_PIXELS = 8_000  # along a side
_DOTS_PER_INCH, _INLAID_DOTS_PER_INCH = 200, 300  # of an image, and of images within a drawing
_IMAGES = ("png", "gif")
# Journals refuse the Type 3 fonts that matplotlib would embed.
_SETTINGS = {"pdf.fonttype": 42, "ps.fonttype": 42, "text.hinting": "none", "path.snap": False}
_USERS_OWN = ("backend", "svg.fonttype")


def save(pages: list[Page], path: str, kind: str, pixels: int, joined: bool) -> None:
    """PDF holds all pages, and so does PostScript if `joined`. Others go on in name-2.png etc."""
    settings: Any = {k: v for k, v in dict.items(matplotlib.rcParamsDefault) if k not in _USERS_OWN}
    stem, extension = os.path.splitext(path)
    try:
        with matplotlib.rc_context(settings | _SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of missing glyphs, and of contours with no lines
            if kind == "pdf":
                write_atomically(path, _pdf(pages))
            elif kind == "ps" and joined:
                write_atomically(path, _postscript(pages))
            else:
                for number, page in enumerate(pages, start=1):
                    name = path if number == 1 else f"{stem}-{number}{extension}"
                    write_atomically(name, _single(page, kind, pixels))
    except (ValueError, OverflowError) as error:
        raise InputError(f"cannot draw {path}: {error}") from None


def _figure(page: Page) -> Figure:
    sheet = Sheet(page.width, page.height)
    with np.errstate(all="ignore"):
        for paint, sheet.window, sheet.style in page.strokes:
            paint(sheet)
    return sheet.figure


def _single(page: Page, kind: str, pixels: int = 0) -> bytes:
    figure, content = _figure(page), io.BytesIO()
    if kind in ("ps", "eps"):  # which have no transparency, so an image hides what is beneath
        for artist in [*figure.axes[0].lines, *figure.findobj(PolyCollection)]:
            artist.set_rasterized(False)
    inches = figure.get_size_inches()
    density = pixels / inches[0] or (_DOTS_PER_INCH if kind in _IMAGES else _INLAID_DOTS_PER_INCH)
    density = min(max(density, 20), MOST_PIXELS / inches.max())
    figure.savefig(content, format="png" if kind == "gif" else kind, dpi=density)
    if kind == "gif":
        from PIL import Image  # it comes with matplotlib

        Image.open(content).convert("RGB").save(content := io.BytesIO(), format="gif")
    return content.getvalue()


def _pdf(pages: list[Page]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    with PdfPages(content := io.BytesIO()) as document:
        for page in pages:
            document.savefig(_figure(page), dpi=_INLAID_DOTS_PER_INCH)
    return content.getvalue()


def _postscript(pages: list[Page]) -> bytes:
    """matplotlib writes one page to a file, so each is enclosed as an EPS document."""
    sizes = np.ceil([(page.width, page.height) for page in pages] * np.array(72 / 2.54)).astype(int)
    parts = [b"%!PS-Adobe-3.0", b"%%%%BoundingBox: 0 0 %d %d" % tuple(sizes.max(axis=0))]
    parts += [b"%%%%Pages: %d" % len(pages), b"%%EndComments"]
    for number, (page, size) in enumerate(zip(pages, sizes, strict=True), start=1):
        parts += [
            b"%%%%Page: %d %d" % (number, number),
            b"<< /PageSize [%d %d] >> setpagedevice" % tuple(size),
            b"/before save def /showpage {} def",
            b"%%%%BeginDocument: page%d.eps" % number,
            _single(page, "eps"),
            b"%%EndDocument",
            b"clear cleardictstack before restore showpage",
        ]
    return b"\n".join([*parts, b"%%EOF", b""])
