"""Ntuples of both layouts as banks."""

import itertools
import math
from dataclasses import replace

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import singles
from minuit_shell.hbook.column_wise import DESCRIPTION_WORDS
from minuit_shell.hbook.item_formats import ItemFormat, ItemType
from minuit_shell.hbook.ntuples import Array, Ntuple
from minuit_shell.hbook.records import USUAL_RECORD
from minuit_shell.hbook.stored_histograms import Flag
from minuit_shell.hbook.stored_ntuples import BLOCK_KEY_STEP
from minuit_shell.hbook.variables import Variable, in_memory, variables_of
from minuit_shell.hbook.words import WORD_BITS, WORD_BYTES, Unsigned
from minuit_shell.hbook.writing.banks import (
    BITS,
    INTEGERS,
    REALS,
    TEXT,
    Encoded,
    NewBank,
    chained,
    integers,
    joined,
    object_words,
    pack,
    padded,
    reals,
    text,
)

_ROW_HEAD, _COLUMN_HEAD, _GROUP = (0x05A5,), (0x06A5,), (0x03A5,)
_PATH, _PATH_WORDS = "//OUT", 20  # the original puts the true path there when it reads
_BLOCK_OVERHEAD = 15  # the words that a block's object has beside its data
_LARGEST_SINGLE_BANK = 200_000  # words; the original must find room for it in its memory
_POOL_STEP = 128
_LONGEST_TEXT = 32
_MOST_DIMENSIONS = 7


def encode_ntuple(identifier: int, ntuple: Ntuple, record_words: int) -> Encoded:
    """Each separate block fills a record."""
    block_words = max(record_words, USUAL_RECORD) - _BLOCK_OVERHEAD
    if ntuple.layout == "row":
        return _row_wise(identifier, ntuple, block_words)
    return _ColumnWise(ntuple, block_words).encode(identifier)


def _row_wise(identifier: int, ntuple: Ntuple, block_words: int) -> Encoded:
    table = np.column_stack([column.flat() for column in ntuple.columns])
    words, width = reals(table), len(ntuple.columns)
    if len(words) <= _LARGEST_SINGLE_BANK:
        size, count = max(len(words), width), 0
        storage, path = [size, 1, 0], np.zeros(1 + _PATH_WORDS, np.uint32)
    else:
        size = width * max(block_words // width, 1)
        count = (len(words) - 1) // size  # of separate blocks; the last one stays with the head
        storage, path = [size, identifier, count], _path()
    blocks = {
        number: object_words(NewBank("HCON", REALS, block), 1)
        for number, block in enumerate(words[: count * size].reshape(count, size), start=1)
    }
    rest = words[count * size :]
    rows = NewBank("HCON", REALS, padded(rest, size))
    extremes = [f.reduce(table, 0) if len(table) else np.zeros(width) for f in (np.fmin, np.fmax)]
    limits = NewBank("HLIM", REALS, reals(np.column_stack(extremes)))
    names, title = [text(name, 2) for name in ntuple], text(ntuple.title or " ")
    names_at = 12 + _PATH_WORDS
    data = joined(
        integers(Flag.NTUPLE, width, ntuple.rows, *storage, len(rest) + 1),
        integers(len(title), names_at + 2 * width, names_at),
        *(path, *names, title),
    )
    head = NewBank("HIDN", _ROW_HEAD, data, [rows, limits], [rows])
    return Encoded(object_words(head, identifier), blocks)


def _path() -> Unsigned:
    return joined(integers(len(_PATH)), text(_PATH, _PATH_WORDS))


class _ColumnWise:
    def __init__(self, ntuple: Ntuple, block_words: int) -> None:
        if len(ntuple.columns) >= BLOCK_KEY_STEP:
            raise InputError(f"a file cannot hold an ntuple of {len(ntuple.columns)} columns")
        self._ntuple, self._block_words = ntuple, block_words
        self._variables = variables_of(ntuple)
        self._counters = {name for variable in self._variables for name in variable.counters}
        self._blocks: dict[int, Unsigned] = {}
        self._names: list[int] = []  # the three pools
        self._integers: list[int] = []
        self._reals: list[int] = []

    def encode(self, identifier: int) -> Encoded:
        ntuple, title = self._ntuple, text(self._ntuple.title or " ")
        runs = itertools.groupby(range(len(ntuple.columns)), lambda at: ntuple.columns[at].block)
        groups = [self._group(name, list(members)) for name, members in runs]
        pools = self._names, self._integers, self._reals
        data = joined(
            integers(Flag.NTUPLE, len(ntuple.columns), ntuple.rows, self._block_words),
            integers(*(len(pool) + 1 for pool in pools)),
            integers(len(title), 14 + _PATH_WORDS, len(groups), 2, identifier),
            *(_path(), title),
        )
        kinds = zip(("HCHA", "HINT", "HREA"), (TEXT, INTEGERS, REALS), pools, strict=True)
        banks = [NewBank(name, code, padded(integers(*p), _POOL_STEP)) for name, code, p in kinds]
        first = chained(groups)
        head = NewBank(
            "HIDT", _COLUMN_HEAD, data, [first, *banks, None, None], [first, *[None] * 5]
        )
        return Encoded(object_words(head, identifier), self._blocks)

    def _group(self, name: str, members: list[int]) -> NewBank:
        names = [self._variables[at].name for at in members]
        words = padded(joined(*(self._column(at, names) for at in members)), _POOL_STEP)
        columns = NewBank("HNAM", INTEGERS, words, references=[None] * (len(members) + 1))
        counts = len(members), self._ntuple.rows, DESCRIPTION_WORDS * len(members) + 1
        data = joined(integers(0, *counts, 0, 0, 0), text(name, 2))
        return NewBank("HBLK", _GROUP, data, [columns, None, None, None], [None, None])

    def _column(self, at: int, group: list[str]) -> Unsigned:
        """Store a column's items, and return its description."""
        variable, items = self._variables[at], self._ntuple.columns[at].flat()
        is_counter = variable.name in self._counters
        form = _stored_format(variable, items, is_counter)
        stream = items.cumsum(dtype=np.int64).astype(np.uint32) if is_counter else None
        words = _item_words(variable, form, items) if stream is None else stream
        count, used = self._store(at + 1, words, max(form.bits // WORD_BITS, 1), is_counter)
        bit = 1
        if form.bits < WORD_BITS and len(items):  # the last word is still being filled
            used, bit = used - 1, ((len(items) - 1) % (WORD_BITS // form.bits) + 1) * form.bits + 1
        span = 0
        if form.span and form.type is ItemType.REAL:
            span = _pooled(self._reals, reals(form.span))
        elif form.span:
            span = _pooled(self._integers, integers(*map(int, form.span)))
        dimensions = [
            DESCRIPTION_WORDS * group.index(length) + 1 if isinstance(length, str) else -length
            for length in variable.dimensions
        ]
        code = list(ItemType).index(form.type) + 1
        word = form.bits % 2**7 | form.size << 7 | code << 13 | len(dimensions) << 17
        return integers(
            *(word | is_counter << 27, len(variable.name)),
            *(_pooled(self._names, text(variable.name)), span, count, at + 1),
            *(2 + used, bit, count, 0, _pooled(self._integers, integers(*dimensions)), 0),
        )

    def _store(
        self, number: int, words: Unsigned, item_words: int, is_counter: bool
    ) -> tuple[int, int]:
        """Cut a column into blocks. The results are their number, and the words in the last."""
        room = (self._block_words - 1) // item_words * item_words
        count = max(math.ceil(len(words) / room), 1)
        for index in range(count):
            # A counter's block begins with the running total that the one before has reached.
            total = int(words[index * room - 1]) if is_counter and index else 0
            data = padded(joined(integers(total), words[index * room :][:room]), self._block_words)
            key = BLOCK_KEY_STEP * (index + 1) + number
            self._blocks[key] = object_words(NewBank("HCON", BITS, data), number)
        return count, len(words) - (count - 1) * room


def _pooled(pool: list[int], words: Unsigned) -> int:
    """Append words, and return where they begin, or 0 if there are none."""
    start = len(pool) + 1
    pool += words.tolist()
    return start if len(words) else 0


def _stored_format(variable: Variable, items: Array, is_counter: bool) -> ItemFormat:
    """As declared; but whole numbers that overflow their packing are stored unpacked."""
    form = variable.format
    if form.size > _LONGEST_TEXT or len(variable.dimensions) > _MOST_DIMENSIONS:
        raise InputError(f"a file cannot hold the column {variable.declaration}")
    if is_counter:
        return replace(form, size=WORD_BYTES, bits=WORD_BITS)
    if form.type is ItemType.LOGICAL:
        return replace(form, size=WORD_BYTES, bits=1)
    if form.bits < WORD_BITS and form.type is not ItemType.REAL and len(items):
        largest = 2 ** (form.bits - (form.type is ItemType.SIGNED)) - 1
        least = -largest if form.type is ItemType.SIGNED else 0
        if not least <= int(items.min()) <= int(items.max()) <= largest:
            return replace(form, bits=8 * form.size)
    return form


def _item_words(variable: Variable, form: ItemFormat, items: Array) -> Unsigned:
    if form.bits >= WORD_BITS:
        native = in_memory(variable, items)
        return np.frombuffer(native.astype(native.dtype.newbyteorder(">")).tobytes(), ">u4")
    if form.type is ItemType.REAL and form.span:
        (low, high), steps = singles(form.span).tolist(), 2**form.bits - 1
        with np.errstate(all="ignore"):
            fields = np.rint((items.astype(float) - low) * steps / (high - low))
        items = np.nan_to_num(fields).clip(0, steps)
    elif form.type is ItemType.SIGNED:
        items = np.abs(items) | (items < 0) << (form.bits - 1)
    return pack(items.astype(np.uint32), form.bits)
