"""Text that Fortran's READ would stumble over, because of the editor that saved it."""

import codecs
import ctypes
import os
import stat
import tempfile

from minuit_shell.language.text import wide_encoding

_GLANCE = 1024  # bytes


def recode(descriptor: int) -> None:
    """Put a plain copy in the place of UTF-16, or of text with a byte-order mark or no line feeds.

    The file itself stays as it is. The copy cannot be written to, so that no record gets lost.
    """
    start = _glance(descriptor)
    encoding = wide_encoding(start)
    has_bare_returns = b"\r" in start[:-1] and b"\n" not in start
    if not (encoding or has_bare_returns or start.startswith(codecs.BOM_UTF8)):
        return
    with open(descriptor, "rb", closefd=False) as stream, tempfile.NamedTemporaryFile() as copy:
        data = stream.read().decode(encoding, "replace").encode() if encoding else stream.read()
        copy.writelines(line + b"\n" for line in data.removeprefix(codecs.BOM_UTF8).splitlines())
        copy.flush()
        reader = os.open(copy.name, os.O_RDONLY)
    os.dup2(reader, descriptor)
    os.close(reader)


def _glance(descriptor: int) -> bytes:
    """The first bytes of a file or the next of a pipe, left unread."""
    try:
        mode = os.fstat(descriptor).st_mode
        if stat.S_ISREG(mode) and os.lseek(descriptor, 0, os.SEEK_CUR) == 0:
            return os.pread(descriptor, _GLANCE, 0)
    except OSError:  # the READ will say what is wrong
        return b""
    if not stat.S_ISFIFO(mode):
        return b""
    reader, writer = os.pipe()
    try:
        count = ctypes.CDLL(None).tee(descriptor, writer, ctypes.c_size_t(_GLANCE), 0)
        return os.read(reader, count) if count > 0 else b""
    finally:
        os.close(reader)
        os.close(writer)
