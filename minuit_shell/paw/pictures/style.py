"""What SET, OPTION and the colour table hold, and the pens, fills and type that follow from it."""

from __future__ import annotations

import colorsys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

Colour = tuple[float, float, float]
WHITE: Colour = (1.0, 1.0, 1.0)
BLACK: Colour = (0.0, 0.0, 0.0)
BASIC_COLOURS = (WHITE, BLACK, (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1))
MOST_COLOURS = 1000
MARKER_SIZE = 0.2  # cm, at MSCF 1

_BY_DEFAULT = {
    0: "HTYP FTYP BTYP PTYP TXAL TANG TXFP FAIS BORD SMGR SMGU AWLN AURZ ZBUF SYNC 2BUF",
    1: "PLCI PMCI TXCI FACI FCOL HCOL BCOL PCOL XCOL YCOL DMOD LTYP MTYP MSCF FASI CLIP "
    "HWID FWID LWID BWID PWID XWID YWID PASS FILE FPGN PICT",
    2: "XMGL XMGR YMGL YMGU XWIN YWIN CFON GFON LFON TFON VFON DATE DIME",
    20: "XSIZ YSIZ",
    0.28: "CHHE ASIZ VSIZ TSIZ GSIZ CSIZ KSIZ PSIZ SSIZ 2SIZ",
    10510: "NDVX NDVY NDVZ",
    0.3: "XTIC YTIC",
    0.15: "DASH BASL",
}
DEFAULTS: dict[str, float] = {
    **{name: value for value, names in _BY_DEFAULT.items() for name in names.split()},
    "STAT": 1111,
    "FIT": 101,
    "HMAX": 0.9,
    "ERRX": 0.5,
    "BARO": 0.25,
    "BARW": 0.5,
    "GRID": 3,
    "XLAB": 1.4,
    "YLAB": 0.8,
    "XVAL": 0.4,
    "YVAL": 0.2,
    "YGTI": 1.5,
    "YHTI": 1.2,
    "YNPG": 0.6,
    "LASI": 0.018,
    "LAOF": 0.013,
    "TMSI": 0.019,
    "NCOL": 8,
    "CSHI": 0.03,
    "NLIN": 40,
}
_ZERO_IS_A_VALUE = ("PLCI", "PMCI", "TXCI", "FACI", "CLIP")  # white, and no clipping
_PAGE_SIZES = ("XSIZ", "YSIZ")

_PAIRS = (  # the default first
    "LINX/LOGX LINY/LOGY LINZ/LOGZ NSTA/STAT NFIT/FIT NGRI/GRID BOX/NBOX NDAT/DATE NFIL/FILE "
    "NBAR/BAR NTIC/TIC HTIT/UTIT NZFL/ZFL HNST/HSTA NEAH/EAH NCHA/CHA NAST/AST SOFT/HARD "
    "NSQR/SQR NTAB/TAB NPTO/PTO DVXR/DVXI DVYR/DVYI NOPG/P VERT/HORI"
)
# For each word of OPTION, the switch that it concerns and whether it turns that on.
SWITCHES = {
    word: (pair.split("/")[1], bool(on))
    for pair in _PAIRS.split()
    for on, word in enumerate(pair.split("/"))
}
SWITCHES |= {"STA": ("STAT", True), "NHST": ("HSTA", False), "ZFL1": ("ZFL", True)}
SWITCHES |= {"TICK": ("TIC", True), "TICS": ("TIC", True)}


class Pen(NamedTuple):
    colour: Colour = BLACK
    width: float = 1  # in PAW's units
    dashes: int = 1


class Fill(NamedTuple):
    colour: Colour
    hatching: int = 0  # ijk, or 0 for solid colour


class Marker(NamedTuple):
    kind: int
    size: float  # cm
    colour: Colour


class Type(NamedTuple):
    height: float  # of a capital, in cm
    font: int = 0  # negative for PostScript's
    colour: Colour = BLACK


@dataclass(frozen=True)
class Style:
    """It never changes, so each thing drawn keeps its style at no cost."""

    given: Mapping[str, float] = field(default_factory=dict)  # by SET
    options: frozenset[str] = frozenset()  # the switches that are on
    colours: Mapping[int, Colour] = field(default_factory=dict)  # by COLOR_TABLE
    palette: tuple[int, ...] = ()
    labels: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # by LABELS

    def __getitem__(self, name: str) -> float:
        return self.given.get(name, DEFAULTS[name])

    def whole(self, name: str) -> int:
        return int(self[name])

    def setting(self, name: str, value: float | None) -> Style:
        """With one of `names_for` set. No value, or 0, brings back the default."""
        given = {known: old for known, old in self.given.items() if known != name}
        if value or (value is not None and name in _ZERO_IS_A_VALUE):
            given[name] = value
        return replace(self, given=given)

    def switching(self, word: str) -> Style:
        switch, on = SWITCHES[word]
        return replace(self, options=self.options | {switch} if on else self.options - {switch})

    def colour(self, index: float) -> Colour:
        """Beyond the basic eight, those that NCOL makes room for begin as a scale of greys."""
        number, basic = int(index), len(BASIC_COLOURS)
        if number in self.colours:
            return self.colours[number]
        if 0 <= number < basic:
            return BASIC_COLOURS[number]
        if basic <= number < self["NCOL"]:
            grey = 1 - (number - basic + 1) / (self["NCOL"] - basic + 1)
            return grey, grey, grey
        return BLACK

    @property
    def extra_colours(self) -> range:
        return range(len(BASIC_COLOURS), min(self.whole("NCOL"), MOST_COLOURS))

    def with_rainbow(self) -> Style:
        """The extra colours, running from violet to red."""
        extra = self.extra_colours
        hues = {index: 0.75 * (extra[-1] - index) / max(len(extra) - 1, 1) for index in extra}
        rainbow = {index: colorsys.hsv_to_rgb(hue, 1, 1) for index, hue in hues.items()}
        return replace(self, colours={**self.colours, **rainbow}, palette=())

    @property
    def shades(self) -> list[Colour]:
        """The colours for contents, lowest first. Empty if the macro has chosen none."""
        return [self.colour(index) for index in self.palette or self.extra_colours]

    @property
    def pen(self) -> Pen:
        return Pen(self.colour(self["PLCI"]), self["LWID"], self.whole("LTYP"))

    @property
    def fill(self) -> Fill | None:
        """That of boxes, arcs and areas: FAIS is 0 for hollow, 1 for solid, and else FASI tells."""
        colour, kind = self.colour(self["FACI"]), self.whole("FAIS")
        return pattern(colour, self.whole("FASI")) if kind > 1 else Fill(colour) if kind else None

    def marker(self, kind: int = 0, size: float | None = None) -> Marker:
        size = MARKER_SIZE * self["MSCF"] if size is None else size
        return Marker(kind or self.whole("MTYP"), abs(size), self.colour(self["PMCI"]))

    def type(self, size: str, font: str, colour: Colour = BLACK) -> Type:
        """A font is set as 10 times its number, plus a precision that means nothing here."""
        return Type(abs(self[size]), int(self[font] / 10), colour)

    def outline(self, letter: str) -> Pen:
        """The line of a histogram (H), a function (F), a frame (B) or the page (P)."""
        code = self.whole(f"{letter}COL")
        index = code if code < 100 else code // 100 % 10 or code % 100
        return Pen(self.colour(index), self[f"{letter}WID"])

    def interior(self, letter: str) -> list[Fill]:
        """What fills one of those, from the bottom up."""
        code, kind = self.whole(f"{letter}COL"), self.whole(f"{letter}TYP")
        solid = [Fill(self.colour(code % 100))] if code >= 1000 else []
        return solid + ([pattern(self.outline(letter).colour, kind)] if kind else [])


def pattern(colour: Colour, index: int) -> Fill:
    """Hatching, or for PostScript's patterns a tint of the colour."""
    if index >= 100:
        return Fill(colour, index % 1000)
    strength = (0.5, 0.35, 0.2)[(abs(index) - 1) % 3]
    red, green, blue = (1 - strength * (1 - part) for part in colour)
    return Fill((red, green, blue))


def names_for(word: str) -> list[str]:
    """The settings that a word of SET stands for: one, or with *SIZ, *FON and so on a family."""
    name = word.strip().upper()[:4]
    if len(name) == 4 and name[0] == "*":
        return [known for known in DEFAULTS if known[1:] == name[1:] and known not in _PAGE_SIZES]
    return [name] if name in DEFAULTS else []
