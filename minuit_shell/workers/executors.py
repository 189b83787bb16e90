"""Workers behind a `concurrent.futures.Executor`.

Its workers cannot be addressed, and may come and go. So a task carries only a key. A worker that
does not know the key says so, and the task is sent again with the FCN, which that worker keeps.
"""

import contextlib
import os
import queue
import threading
import time
import weakref
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from typing import NamedTuple

from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.function import UserFunction
from minuit_shell.workers.calls import Arrivals, Outcome, Share, make_calls
from minuit_shell.workers.capture import capturing
from minuit_shell.workers.shipping import Shipment, receive, ship

_TASK_SECONDS = 0.01  # enough work to outweigh the sending of a task
_LEAST_TASKS = 8  # in a batch that has so many points
_FUNCTIONS_KEPT = 4  # by a worker that serves several sessions

# A thread of the session's own process calls the very same function, and nothing is copied.
_originals: weakref.WeakValueDictionary[str, UserFunction] = weakref.WeakValueDictionary()
_copies: dict[str, tuple[UserFunction, str]] = {}  # each with the folder for its calls
_own_folders: list[str] = []  # the worker's, once for each task that has left it
_loading = threading.Lock()


class _Reply(NamedTuple):
    outcomes: list[Outcome]
    seconds_per_call: float


class ExecutorTeam:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._key = ""
        self._shipment: Shipment | None = None
        self._share_size = 1

    def prepare(self, function: UserFunction) -> None:
        has_source = function.definition.source is not None
        if has_source and _originals.get(self._key) is function:
            return
        _originals.pop(self._key, None)
        self._key, self._share_size = os.urandom(16).hex(), 1
        _originals[self._key] = function
        # Files are read before they can be edited; a callable is pickled only if it has to be.
        self._shipment = ship(function.definition) if has_source else None

    def evaluate(self, batch: Share) -> Arrivals:
        count = len(batch.points)
        size = max(min(self._share_size, count // _LEAST_TASKS), 1)
        starts: dict[Future[_Reply | None], int] = {}
        finished: queue.SimpleQueue[Future[_Reply | None]] = queue.SimpleQueue()

        def submit(start: int, shipment: Shipment | None) -> None:
            share = batch._replace(points=batch.points[start : start + size])
            future = self._submit(share, shipment)
            starts[future] = start
            future.add_done_callback(finished.put)

        try:
            for start in range(0, count, size):
                submit(start, None)
            while starts:
                future = finished.get()
                start, reply = starts.pop(future), _reply_of(future)
                if reply is None:
                    self._shipment = self._shipment or ship(_originals[self._key].definition)
                    submit(start, self._shipment)
                else:
                    self._share_size = int(_TASK_SECONDS / max(reply.seconds_per_call, 1e-6))
                    yield start, reply.outcomes
        finally:
            for future in starts:
                future.cancel()

    def _submit(self, share: Share, shipment: Shipment | None) -> Future[_Reply | None]:
        try:
            return self._executor.submit(evaluate_fcn, self._key, share, shipment)
        except Exception as error:
            raise _broken(error) from error


def _reply_of(future: Future[_Reply | None]) -> _Reply | None:
    if future.cancelled():
        raise FcnError("the workers have failed (their executor or scheduler was shut down)")
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:
        raise _broken(error) from error


def _broken(error: BaseException) -> FcnError:
    return FcnError(f"the workers have failed ({type(error).__name__}: {error})")


def evaluate_fcn(key: str, share: Share, shipment: Shipment | None) -> _Reply | None:
    """The task. None asks for the shipment."""
    with capturing() as take_printed:
        original = _originals.get(key)
        if (found := (original, None) if original else _copy_of(key, shipment)) is None:
            return None
        function, folder = found
        take_printed()  # the session has printed the same, when it loaded the module
        began = time.perf_counter()
        with _working_in(folder) if folder else contextlib.nullcontext():
            outcomes = make_calls(function, share, take_printed)
        return _Reply(outcomes, (time.perf_counter() - began) / len(outcomes))


@contextlib.contextmanager
def _working_in(folder: str) -> Iterator[None]:
    """A worker's threads share its current folder, so the last task to end puts it back."""
    with _loading, contextlib.suppress(OSError):
        _own_folders.append(_own_folders[0] if _own_folders else os.getcwd())
        os.chdir(folder)
    try:
        yield
    finally:
        with _loading, contextlib.suppress(OSError, IndexError):
            own = _own_folders.pop()
            if not _own_folders:
                os.chdir(own)


def _copy_of(key: str, shipment: Shipment | None) -> tuple[UserFunction, str] | None:
    with _loading:
        if key not in _copies and shipment is not None:
            _copies[key] = receive(shipment)
            for oldest in list(_copies)[:-_FUNCTIONS_KEPT]:
                del _copies[oldest]
        return _copies.get(key)
