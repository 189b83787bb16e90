"""What is declared of an ntuple's column, and how Fortran holds a row in memory."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook.item_formats import ItemFormat, ItemType
from minuit_shell.hbook.ntuples import Array, Column, Items, Ntuple
from minuit_shell.hbook.words import WORD_BITS, WORD_BYTES

MOST_ROW_BYTES = 2**26  # of one column, at its largest

_RANGE = r"\[([^][,]+),([^][,]+)\]"
_DECLARATION = re.compile(
    r"(?P<name>[^():]+)(?:\((?P<dimensions>[^()]+)\))?"
    r"(?::(?P<type>[RIULC])?(?:\*(?P<size>\d{1,3}))?(?::(?P<bits>\d{1,3})?)?)?:?",
    re.IGNORECASE,
)
_NUMPY_KINDS = {ItemType.REAL: "f", ItemType.UNSIGNED: "u", ItemType.TEXT: "S"}


class Variable(NamedTuple):
    name: str
    format: ItemFormat
    dimensions: tuple[int | str, ...] = ()  # each a fixed length, or the name of a counter
    shape: tuple[int, ...] = ()  # the dimensions at their largest

    @property
    def declaration(self) -> str:
        subscript = f"({','.join(map(str, self.dimensions))})" if self.dimensions else ""
        return self.format.declare(self.name + subscript)

    @property
    def counters(self) -> list[str]:
        return [name for name in self.dimensions if isinstance(name, str)]

    @property
    def stored_type(self) -> np.dtype[Any]:
        """Of one item in Fortran's memory, where a logical is a whole number."""
        return np.dtype(f"{_NUMPY_KINDS.get(self.format.type, 'i')}{self.format.size}")


def variables_of(ntuple: Ntuple) -> list[Variable]:
    """One for each column, in order."""
    variables: list[Variable] = []
    for column in ntuple.columns:
        variables.append(_variable_of(column, variables))
    return variables


def read_variables(text: str, earlier: Sequence[Variable] = ()) -> list[Variable]:
    """A list such as HBNAME takes: ``N[0,6]:I,P(N):R``. Counters may be among the `earlier`."""
    variables = list(earlier)
    for declaration in re.findall(r"(?:\([^()]*\)|\[[^][]*\]|[^,])+", text.replace(" ", "")):
        variable = _read_variable(declaration, variables)
        if any(isinstance(length, str) for length in variable.dimensions[:-1]):
            raise InputError(f"only the last dimension of {declaration} can vary")
        variables.append(variable)
    return variables[len(earlier) :]


def memory_layout(variables: Iterable[Variable]) -> np.dtype[Any]:
    """The variables one after another, as in a COMMON block. Each is flat, at its largest."""
    return np.dtype([(v.name, v.stored_type, (math.prod(v.shape),)) for v in variables])


def in_memory(variable: Variable, flat: Array) -> Array:
    """A column's items as Fortran holds them."""
    if variable.format.type is ItemType.TEXT:
        return padded_texts(flat, variable.format.size)
    return flat.astype(variable.stored_type, copy=False)


def padded_texts(texts: Array, size: int) -> Array:
    """So many bytes of each, in Latin-1 and filled up with blanks."""
    codes = np.ascontiguousarray(texts)[:, np.newaxis].view(np.uint32)[:, :size].astype(np.uint8)
    letters = np.full((len(texts), size), ord(" "), np.uint8)
    letters[:, : codes.shape[1]] = np.where(codes, codes, np.uint8(ord(" ")))
    return letters.view(f"S{size}")[:, 0]


def row_starts(items: Items, rows: int) -> Array:
    """Where each row begins among the items, and where the last one ends."""
    lengths = math.prod(items.dimensions, start=np.ones(rows, np.int64))
    return np.concatenate([[0], np.cumsum(lengths)])


def _variable_of(column: Column, earlier: Sequence[Variable]) -> Variable:
    if column.declaration:
        return _read_variable(column.declaration, earlier)
    return Variable(column.name, ItemFormat(ItemType.REAL, WORD_BYTES, WORD_BITS, None))


def _read_variable(text: str, earlier: Sequence[Variable]) -> Variable:
    found = _DECLARATION.fullmatch(re.sub(_RANGE, "", text, count=1))
    if not found:
        raise InputError(f"expected a column such as P(N):R*4 or N[0,6]:I, not {text[:80]}")
    name = found["name"]
    kind = ItemType((found["type"] or ("I" if name[0] in "IJKLMNijklmn" else "R")).upper())
    size = int(found["size"] or WORD_BYTES)
    bits = 8 * size if kind is ItemType.TEXT else int(found["bits"] or 8 * size)
    form = ItemFormat(kind, size, bits, _span(text, kind))
    if not form.is_known or (kind is not ItemType.TEXT and size not in (4, 8)):
        raise InputError(f"HBOOK has no column of the size or the packing of {text[:80]}")
    lengths = found["dimensions"].split(",") if found["dimensions"] else []
    pairs = [_dimension(length, earlier, text) for length in lengths]
    variable = Variable(name, form, tuple(d for d, _ in pairs), tuple(most for _, most in pairs))
    if size * math.prod(variable.shape) > MOST_ROW_BYTES:
        raise InputError(f"{text[:80]} needs more than {MOST_ROW_BYTES} bytes for a row")
    return variable


def _span(text: str, kind: ItemType) -> tuple[float, float] | None:
    found = re.search(_RANGE, text)
    if not found:
        return None
    try:
        low, high = (float(end) if kind is ItemType.REAL else int(end) for end in found.groups())
    except ValueError:
        raise InputError(f"the range of {text[:80]} does not suit its type") from None
    return low, high


def _dimension(length: str, earlier: Sequence[Variable], text: str) -> tuple[int | str, int]:
    """As it is declared, and at its largest."""
    if bounds := re.fullmatch(r"(?:([-+]?\d{1,9}):)?([-+]?\d{1,9})", length):
        count = int(bounds[2]) - int(bounds[1] or 1) + 1
        if count > 0:
            return count, count
    for counter in earlier:
        is_whole = counter.format.type in (ItemType.SIGNED, ItemType.UNSIGNED)
        is_fit = is_whole and not counter.dimensions
        if counter.name.upper() == length.upper() and is_fit and counter.format.span:
            return counter.name, max(int(counter.format.span[1]), 1)
    raise InputError(
        f"in {text[:80]}, {length} is neither a length nor an earlier whole variable with a range"
    )
