"""A whole file as plain data, ready for JSON."""

import contextlib
import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.errors import InputError
from minuit_shell.files import PathLike
from minuit_shell.hbook.axis import Axis, singles
from minuit_shell.hbook.file import HbookFile, Kind
from minuit_shell.hbook.histograms import OneDimensional
from minuit_shell.hbook.ntuples import Array, Column, Ntuple
from minuit_shell.hbook.planes import Histogram2D

Document = dict[str, Any]


def dump(path: PathLike, *, skip_damaged: bool = False) -> Document:
    """Every cycle of every object. Ntuples are summarised; a number that is not finite is None.

    With `skip_damaged`, what cannot be read is named under the key ``damaged``, and not raised.
    """
    objects: list[Document] = []
    damage: list[str] = []

    @contextlib.contextmanager
    def attempt() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not skip_damaged:
                raise
            damage.append(str(error))

    with HbookFile(path) as file:
        for directory in file.directories:
            with attempt():
                for identifier in file.identifiers(directory):
                    for cycle in file.cycles(identifier, directory):
                        with attempt():
                            objects.append(_object(file, identifier, directory, cycle))
        document = {"file": os.path.basename(file.name), "directories": file.directories}
        described = document | {"record_words": file.record_words, "objects": objects}
    return described | ({"damaged": damage} if damage else {})


def _object(file: HbookFile, identifier: int, directory: str, cycle: int) -> Document:
    kind, title = file.heading(identifier, directory, cycle)
    heading = {"directory": directory, "id": identifier, "cycle": cycle}
    heading |= {"title": title, "kind": kind.value}
    if kind is Kind.NTUPLE and cycle != file.cycles(identifier, directory)[0]:
        return heading | {"superseded": True}
    stored = file.read(identifier, directory, cycle)
    if isinstance(stored, Ntuple):
        return heading | _ntuple(stored)
    return heading | (_plane(stored) if isinstance(stored, Histogram2D) else _line(stored))


def _line(histogram: OneDimensional) -> Document:
    described = {
        "entries": histogram.entries,
        **_axis("x", histogram.axis),
        "variable_bins": histogram.axis.is_unequal,
        "edges": _single(histogram.axis.edges),
        "contents": _single(histogram.contents),
        "errors": _single(histogram.errors),
        "underflow": _single(histogram.underflow),
        "overflow": _single(histogram.overflow),
        "mean": _single(histogram.mean),
        "rms": _single(histogram.rms),
    }
    if (fit := histogram.fit) and fit.values:
        described["fit"] = {
            "points": fit.points,
            "chi2": _single(fit.chi2),
            "values": _single(fit.values),
            "errors": _single(fit.errors),
        }
    return described


def _plane(histogram: Histogram2D) -> Document:
    return {
        "entries": histogram.entries,
        **_axis("x", histogram.axes[0]),
        **_axis("y", histogram.axes[1]),
        "contents": _single(histogram.contents.T),
        "errors": _single(histogram.errors.T),
        "outside": {
            "below": _single(histogram.cells[:, 0]),
            "above": _single(histogram.cells[:, -1]),
            "left": _single(histogram.cells[0, 1:-1]),
            "right": _single(histogram.cells[-1, 1:-1]),
        },
    }


def _axis(letter: str, axis: Axis) -> Document:
    low, high = _single([axis.low, axis.high])
    return {f"n{letter}": axis.bins, f"{letter}min": low, f"{letter}max": high}


def _ntuple(ntuple: Ntuple) -> Document:
    columns = [_column(column, ntuple) for column in ntuple.columns]
    return {"layout": ntuple.layout, "rows": ntuple.rows, "columns": columns}


def _column(column: Column, ntuple: Ntuple) -> Document:
    described: Document = {"name": column.name}
    items = column.flat()
    is_numeric = items.dtype.kind != "U"
    if ntuple.layout == "column":
        described |= {"block": column.block, "declaration": column.declaration}
        if is_numeric:
            described["count"] = items.size
    if is_numeric:
        described["sum"] = _exact_sum(items)
    if ntuple.rows:
        first, last = column.array()[[0, -1]]
        described |= {"first": _row(np.asarray(first)), "last": _row(np.asarray(last))}
    return described


def _exact_sum(items: Array) -> float | None:
    try:
        return math.fsum(items) if np.isfinite(items).all() else None
    except OverflowError:
        return None


def _row(items: Array) -> Any:
    if items.ndim:
        items = items.ravel(order="F")
    if items.dtype.kind == "f":
        return _shortest(items)
    return (items.astype(int) if items.dtype == bool else items).tolist()


def _single(numbers: ArrayLike) -> Any:
    return _shortest(singles(numbers))


def _shortest(numbers: Array) -> Any:
    """Each number with the fewest digits that identify it in its own precision."""
    distinct, positions = np.unique(numbers, return_inverse=True)
    short = [float(str(number)) if np.isfinite(number) else None for number in distinct]
    return np.array(short, object)[positions.ravel()].reshape(numbers.shape).tolist()
