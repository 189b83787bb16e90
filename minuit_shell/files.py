"""Writing files so that a failure never harms what was there before."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterable

from minuit_shell.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, or raise InputError and leave it as it was."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def check_writable(path: PathLike) -> None:
    """Raise InputError now if writing the file later is bound to fail."""
    try:
        if not _is_stream(path):
            draft = _draft_name(os.path.realpath(path))
            open(draft, "xb").close()
            os.remove(draft)
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def is_among(path: str, others: Iterable[str]) -> bool:
    """Whether a path leads to the same place as any of the others, through whatever links."""
    return os.path.realpath(path) in map(os.path.realpath, others)


def _is_stream(path: PathLike) -> bool:
    """Devices and pipes, such as /dev/stdout, must be written to and not replaced."""
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, "it is a directory")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    is_descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    return is_descriptor or (os.path.exists(path) and not os.path.isfile(path))


def _replace(target: str, data: bytes) -> None:
    draft = _draft_name(target)
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(target):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)


def _draft_name(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".minuit-{os.urandom(6).hex()}.tmp")


def unwritable(path: PathLike, error: Exception) -> InputError:
    return InputError(f"cannot write {os.fspath(path)}: {reason_of(error)}")


def reason_of(error: Exception) -> str:
    """The system's own words for a failed file operation."""
    return getattr(error, "strerror", None) or str(error)
