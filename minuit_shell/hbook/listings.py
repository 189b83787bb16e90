"""HBOOK's printout: the contents of directories and of histograms."""

from collections.abc import Iterator

import numpy as np

from minuit_shell.hbook.file import Kind
from minuit_shell.hbook.histograms import Histogram, OneDimensional
from minuit_shell.hbook.operations import Comparison
from minuit_shell.hbook.store import Directory, Store
from minuit_shell.language.formats import parse_format

_MARKS = {Kind.HISTOGRAM_2D: "2", Kind.NTUPLE: "N"}
_BAR_WIDTH = 60


def directory_listing(store: Store, top: Directory, options: str = "") -> Iterator[str]:
    """Option 1, 2 or N chooses a kind, S sorts, and T lists the directories below too."""
    letters = options.upper()
    kinds = set(letters) & set("12N") or set("12N")
    has_names = top.is_in_memory or "T" in letters
    for directory in store.tree(top) if has_names else [top]:
        yield from ("", "", f" ===> Directory : {directory if has_names else ''}")
        identifiers = store.identifiers(directory) if directory == top or "T" in letters else []
        for identifier in sorted(identifiers) if "S" in letters else identifiers:
            kind, title = store.heading(identifier, directory)
            if (mark := _MARKS.get(kind, "1")) in kinds:
                yield f"{identifier:11d} ({mark})   {title}"


def summary(identifier: int, histogram: Histogram) -> Iterator[str]:
    yield from ("", f" =====> ID ={identifier:8d}   {histogram.title}")
    entries = f"         ENTRIES    ={histogram.entries:9d}"
    if isinstance(histogram, OneDimensional):
        yield f"{entries}          ALL CHANN ={_real(histogram.total)}"
        under, over, mean, rms = map(
            _real, [histogram.underflow, histogram.overflow, histogram.mean, histogram.rms]
        )
        yield f"         UNDERFLOW  ={under}      OVERFLOW  ={over}"
        yield f"         MEAN VALUE ={mean}      R . M . S ={rms}"
        return
    yield entries
    cells, parts = histogram.values(flow=True), (slice(0, 1), slice(1, -1), slice(-1, None))
    for row, y in enumerate(reversed(parts)):
        if row:
            yield "         --------------I---------------I--------------"
        yield "         " + " I ".join(_real(cells[x, y].sum()) for x in parts)


def bin_listing(histogram: Histogram) -> Iterator[str]:
    """In place of the line-printer picture: every bin's content, in 1-D with a bar."""
    contents = histogram.contents
    yield ""
    if not isinstance(histogram, OneDimensional):
        for low, row in zip(histogram.axes[1].edges[-2::-1], contents.T[::-1], strict=True):
            yield f" {low:11.5g} I" + "".join(f" {content:9.4g}" for content in row)
        yield f"{'':14}" + "".join(f" {low:9.4g}" for low in histogram.axes[0].edges[:-1])
        return
    heights = np.nan_to_num(contents.astype(float), posinf=0, neginf=0).clip(0)
    bars = np.rint(heights * _BAR_WIDTH / (heights.max() or 1)).astype(int)
    yield "    BIN    LOW EDGE     CONTENT       ERROR"
    rows = zip(histogram.axis.edges, contents, histogram.errors, bars, strict=False)
    for number, (low, content, error, bar) in enumerate(rows, start=1):
        yield f"{number:7d} {low:11.5g} {content:11.6g} {error:11.5g}  {'X' * bar}"


def comparison_report(first: int, second: int, options: str, found: Comparison) -> list[str]:
    s1, s2 = (_real(total, "E14.7") for total in found.sums)
    probability, distance = _real(found.probability, "F8.5"), _real(found.distance, "F8.5")
    return [
        "",
        f" HDIFF OPTIONS   PROB   ID1={first:10d}  SUM1={s1}  MAX DIST",
        f"     {options:8.8}{probability}   ID2={second:10d}  SUM2={s2}  {distance}",
    ]


def _real(number: float, descriptor: str = "G13.7") -> str:
    with np.errstate(all="ignore"):
        return parse_format(descriptor).write([float(np.float32(number))])[0]
