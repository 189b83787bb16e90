"""Writing files so that neither a failure nor a slip of the user harms what was there before."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from minuit_shell.errors import InputError

PathLike = str | os.PathLike[str]

_LARGEST_COPY = 2**24  # bytes


class Usage:
    """The files that one run of the command, or one session in Python, has read and written."""

    def __init__(self) -> None:
        self.folder = os.curdir  # in which it began
        self.inputs: set[str] = set()
        self.outputs: set[str] = set()
        self.copies: dict[str, bytes] = {}  # of what some outputs have replaced
        self.is_paused = False


_runs: list[Usage] = []
_is_listening = False


@contextlib.contextmanager
def tracking_run(earlier: Usage | None = None) -> Iterator[None]:
    """Meanwhile, every file that Python opens for reading is an input: an FCN's data too."""
    global _is_listening
    if not _is_listening:  # an audit hook cannot be removed
        _is_listening = True
        sys.addaudithook(_note_opening)
    if earlier and _runs:  # a session within a run is part of that
        usage = _runs[-1]
    else:
        usage = earlier or Usage()
        usage.folder = _current_folder()
    _runs.append(usage)
    try:
        yield
    finally:
        _runs.remove(usage)


def _note_opening(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _runs or isinstance(arguments[0], int):
        return
    try:
        usage, path = _runs[-1], os.path.abspath(os.fsdecode(arguments[0]))
    except (IndexError, OSError, TypeError, ValueError):
        return
    if arguments[2] & os.O_TRUNC:
        usage.outputs.add(path)
    elif not (usage.is_paused or arguments[2] & os.O_WRONLY) and os.path.isfile(path):
        if usage.copies and (target := os.path.realpath(path)) in usage.copies:
            _replace(target, usage.copies.pop(target))
            usage.inputs.add(path)
            reason = "an output of this run had taken its place; it has been put back"
            raise OSError(errno.EBUSY, reason, path)
        note_input(path)


@contextlib.contextmanager
def unnoticed() -> Iterator[None]:
    """What is opened meanwhile is no input of the run."""
    usage = _runs[-1] if _runs else Usage()
    was_paused, usage.is_paused = usage.is_paused, True
    try:
        yield
    finally:
        usage.is_paused = was_paused


def note_input(path: str) -> None:
    """For a file that Python has not opened. What the run has written itself is no input."""
    if _runs and (path := os.path.abspath(path)) not in _runs[-1].outputs:
        _runs[-1].inputs.add(path)


def keep_copy(path: str) -> None:
    """Before an output that is not for reading replaces a file which may yet prove an input."""
    path = os.path.abspath(as_given(path))
    if _runs and path not in _runs[-1].outputs and os.path.isfile(path):
        with contextlib.suppress(OSError), unnoticed(), open(path, "rb") as stream:
            if 0 < os.path.getsize(path) <= _LARGEST_COPY:
                _runs[-1].copies.setdefault(os.path.realpath(path), stream.read())


def spare_inputs(path: PathLike) -> None:
    """Raise InputError if writing this file would replace one that the run has read."""
    path = as_given(os.fspath(path))
    if _runs and os.path.isfile(path) and is_among(path, _runs[-1].inputs.copy()):
        raise InputError(f"{path} is an input of this run, and would be overwritten")


def starting_folder() -> str:
    """The current folder as the user knows it, though the FCN may have moved to another."""
    return _runs[-1].folder if _runs else _current_folder()


def as_given(path: str) -> str:
    """A path from the user, spelled so that it leads where it did when the run began."""
    has_moved = _runs and not os.path.isabs(path) and _runs[-1].folder != _current_folder()
    return os.path.join(_runs[-1].folder, path) if path and has_moved else path


def _current_folder() -> str:
    try:
        return os.getcwd()
    except OSError:  # it has been deleted
        return os.curdir


def write_atomically(path: PathLike, content: str | bytes, *, updates: bool = False) -> None:
    """Replace the file in one step, or raise InputError and leave it as it was.

    An input of the run is refused, unless the caller knows that it `updates` that very file.
    """
    path = as_given(os.fspath(path))
    if not updates:
        spare_inputs(path)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
            if _runs:
                _runs[-1].outputs.add(os.path.abspath(path))
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def check_writable(path: PathLike, *, updates: bool = False) -> None:
    """Raise InputError now if `write_atomically` is bound to fail later."""
    path = as_given(os.fspath(path))
    if not updates:
        spare_inputs(path)
    try:
        if not _is_stream(path):
            draft = _draft_name(os.path.realpath(path))
            open(draft, "xb").close()
            os.remove(draft)
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def is_among(path: str, others: Iterable[str]) -> bool:
    """Whether a path leads to the same place as any of the others, through whatever links."""
    place = _identity(as_given(path))
    return any(_identity(as_given(other)) == place for other in others)


def _identity(path: str) -> object:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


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
