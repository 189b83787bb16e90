"""Reporting what went wrong inside the user's code, without a frame of ours."""

import os
import reprlib
from typing import Any

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import CompiledCodeError, FcnError

# Ctrl-C must pass through; an FCN that calls sys.exit() has failed like any other.
USER_FAILURES = (Exception, SystemExit)

_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep
# A compiled module gives its file by a relative name.
_OWN_FRAMES = (_PACKAGE_FOLDER, "minuit_shell" + os.sep, "<frozen importlib")


def user_traceback(error: BaseException) -> str:
    import traceback

    summary = traceback.TracebackException.from_exception(error)
    link: traceback.TracebackException | None = summary
    while link:
        link.stack[:] = [
            frame
            for frame in link.stack
            if not frame.filename.startswith(_OWN_FRAMES)
            and os.path.basename(os.path.dirname(frame.filename)) != "importlib"
        ]
        link = link.__cause__ or link.__context__
    return "".join(summary.format()).rstrip()


def failure(role: str, error: BaseException, point: Array) -> BaseException:
    """The exception to raise when the user's `role` function has raised `error`."""
    if isinstance(error, BrokenPipeError):  # it printed, and the reader has gone
        return error
    if isinstance(error, CompiledCodeError):
        return error
    cause = f"{role} raised {type(error).__name__}"
    return FcnError(cause, point.tolist(), user_traceback(error))


def as_number(role: str, result: Any, point: Array) -> float:
    if isinstance(result, np.ndarray) and result.size == 1:
        result = _unmasked(result).item()
    if not isinstance(result, str | bytes | bool | complex | np.bool_ | np.complexfloating):
        try:
            return float(result)
        except OverflowError:
            return np.inf
        except (TypeError, ValueError, RuntimeError):
            pass
    raise FcnError(f"{role} returned {reprlib.repr(result)}, which is no number", point.tolist())


def _unmasked(result: Any) -> Any:
    """What numpy has masked is undefined, whatever number lies under the mask."""
    is_masked = isinstance(result, np.ndarray) and np.any(getattr(result, "mask", False))
    return result.astype(np.float64).filled(np.nan) if is_masked else result


def as_numbers(role: str, result: Any, point: Array, lengths: tuple[int, ...] = ()) -> Array:
    """A flat float array, of one of the given lengths if there are any."""
    try:
        array = np.asarray(_unmasked(result))
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        cause = f"{role} returned {reprlib.repr(result)}, which is no list of numbers"
        raise FcnError(cause, point.tolist())
    if lengths and array.size not in lengths:
        raise FcnError(f"{role} returned {array.size} numbers, not {lengths[0]}", point.tolist())
    return array.astype(np.float64).ravel()
