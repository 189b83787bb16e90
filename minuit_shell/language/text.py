"""The one reader of text files, whatever editor saved them."""

import codecs
import contextlib
import io
import os
from collections.abc import Iterator
from typing import BinaryIO

from minuit_shell import capacity
from minuit_shell.errors import InputError, Place
from minuit_shell.files import as_given, reason_of, unnoticed

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\f\v", " ")  # no-break and thin spaces, page feeds
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u2212\u2013\u2010\u2011", "-")  # the minus, and dashes that stand for it
    | dict.fromkeys("\ufeff\u200b\x1a", None)  # byte-order mark, zero width, DOS end of file
)


def plain(text: str) -> str:
    """Replace typographic characters by those that a keyboard has."""
    return text.translate(_PLAIN_FORMS)


def read_file(path: str) -> Iterator[Place]:
    """The lines of a file. One that cannot be opened is refused at once, not at the first line."""
    try:
        stream = open(as_given(path), "rb")  # noqa: SIM115  (read_lines closes it)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {reason_of(error)}") from None
    return read_lines(stream, path)


def first_line(path: str) -> Place | None:
    """Of a text file, if there is one. This look does not make it an input of the run."""
    with contextlib.suppress(OSError, InputError), unnoticed():
        return next(read_file(path), None) if os.path.isfile(as_given(path)) else None
    return None


class PipedLines(Iterator[Place]):
    """Lines whose writer may wait for our answer, so that nobody may read far ahead in them."""

    def __init__(self, lines: Iterator[Place]) -> None:
        self._lines = lines

    def __next__(self) -> Place:
        return next(self._lines)


def read_lines(stream: BinaryIO, name: str) -> Iterator[Place]:
    """Decode lines as they arrive, so that a pipe is answered before it is closed."""
    lines = _decoded_lines(stream, name)
    return lines if stream.seekable() and not stream.isatty() else PipedLines(lines)


def _decoded_lines(stream: BinaryIO, name: str) -> Iterator[Place]:
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    number = 0
    try:
        encoding = wide_encoding(buffered.peek(64)[:64])
        # Latin-1 passes every byte through, to be decoded line by line.
        with io.TextIOWrapper(buffered, encoding or "latin-1", errors="replace") as reader:
            while line := reader.readline(capacity.LINE_LENGTH + 1):
                number += 1
                yield _checked(Place(name, number, line.removesuffix("\n")), not encoding)
    except OSError as error:
        raise InputError(f"cannot read on: {reason_of(error)}", Place(name, number + 1)) from None


def lines_of(text: str, name: str) -> Iterator[Place]:
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        yield _checked(Place(name, number, line.removesuffix("\n")), raw_bytes=False)


def _checked(line: Place, raw_bytes: bool) -> Place:
    text = line.text
    if len(text) > capacity.LINE_LENGTH:
        raise InputError(f"the line is longer than {capacity.LINE_LENGTH} characters", line)
    if "\0" in text:
        raise InputError("this is no text file: it holds a zero byte", line)
    if raw_bytes and not text.isascii():
        text = decode(text.encode("latin-1"))
    return Place(line.file, line.line, plain(text))


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by a zero in every other byte."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def decode(data: bytes) -> str:
    """Digits and keywords are ASCII in every code page, so a wrong guess can only mar a name."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
