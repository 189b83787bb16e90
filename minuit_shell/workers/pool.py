"""Our own worker processes: started once, handed shares of each batch, replaced if they die."""

import collections
import contextlib
import math
import selectors
import sys
import time
import weakref
from collections.abc import Callable, Iterable

from minuit_shell.errors import InputError
from minuit_shell.fcn.function import UserFunction
from minuit_shell.fcn.loading import folder_at_loading
from minuit_shell.files import reason_of
from minuit_shell.workers import serving
from minuit_shell.workers.calls import Arrivals, Share, lost_at
from minuit_shell.workers.parcel import pack
from minuit_shell.workers.process import Worker, hire

_ATTEMPTS = 3  # at a point, by itself, before it is taken for the cause of the deaths
_START_SECONDS = 0.5


class Pool:
    def __init__(self, size: int, advise: Callable[[str], None]) -> None:
        if serving.is_worker:
            raise InputError(
                "a worker cannot start workers of its own; in a script, "
                "put the fit under  if __name__ == '__main__':"
            )
        self._size, self._advise = size, advise
        self._workers: list[Worker] = []
        self._function: UserFunction | None = None
        self._load: serving.Load | None = None
        weakref.finalize(self, _end, self._workers)

    def start(self) -> None:
        while len(self._workers) < self._size:
            self._add_worker()

    def close(self) -> None:
        """End the processes. Others are started if there is more to do."""
        _end(self._workers)

    def prepare(self, function: UserFunction) -> None:
        parcel = pack(function.definition)  # a callable's data may have changed meanwhile
        if not (function is self._function and self._load and parcel == self._load.parcel):
            self._function = function
            self._load = serving.Load(
                parcel, folder_at_loading(parcel.source), sys.path.copy(), sys.argv.copy()
            )
            for worker in self._workers:
                worker.send(self._load)
        self.start()

    def evaluate(self, batch: Share) -> Arrivals:
        self.start()
        busy: dict[Worker, range] = {}
        try:
            yield from self._hand_out(batch, busy)
        except GeneratorExit:
            _collect_stragglers(busy)
            raise
        finally:
            for worker in busy:  # a call may take minutes, and nobody waits for these
                self._discard(worker)

    def _hand_out(self, batch: Share, busy: dict[Worker, range]) -> Arrivals:
        waiting = _cut(len(batch.points), self._size)
        deaths: collections.Counter[range] = collections.Counter()
        while waiting or busy:
            for worker in self._workers:
                if waiting and worker not in busy:
                    busy[worker] = rows = waiting.popleft()
                    worker.send(batch._replace(points=batch.points[rows.start : rows.stop]))
            for worker in _ready(busy):
                outcomes, rows = worker.receive(), busy.pop(worker)
                if outcomes is not None:
                    yield rows.start, outcomes
                    continue
                manner, last_words = worker.examine()
                self._discard(worker)
                deaths[rows] += 1
                if deaths[rows] == _ATTEMPTS:
                    cause = f"the FCN ended its worker {_ATTEMPTS} times in a row ({manner})"
                    yield rows.start, [lost_at(batch.points[rows.start], cause, last_words)]
                else:
                    self._advise(f"a worker died ({manner}); another takes over its points")
                    waiting.extendleft(range(row, row + 1) for row in reversed(rows))
                self._add_worker()

    def _add_worker(self) -> None:
        try:
            worker = hire()
        except OSError as error:
            self.close()
            raise InputError(f"cannot start {self._size} workers: {reason_of(error)}") from None
        self._workers.append(worker)
        if self._load:
            worker.send(self._load)

    def _discard(self, worker: Worker) -> None:
        if worker in self._workers:
            self._workers.remove(worker)
            worker.kill()


def _cut(count: int, workers: int) -> collections.deque[range]:
    """Shares that shrink: long ones save messages, and short ones let all finish together."""
    shares: collections.deque[range] = collections.deque()
    start = 0
    while start < count:
        stop = start + math.ceil((count - start) / (1.5 * workers))
        shares.append(range(start, stop))
        start = stop
    return shares


def _ready(workers: Iterable[Worker], timeout: float | None = None) -> list[Worker]:
    """Those that have answered or died, as soon as there are any."""
    with selectors.PollSelector() as selector:
        for worker in workers:
            selector.register(worker, selectors.EVENT_READ, worker)
        return [key.data for key, _ in selector.select(timeout)]


def _collect_stragglers(busy: dict[Worker, range]) -> None:
    """After a failure, spare the workers that finish sooner than new ones would start."""
    deadline = time.monotonic() + _START_SECONDS
    for worker in list(busy):
        with contextlib.suppress(InputError):
            if _ready([worker], deadline - time.monotonic()) and worker.receive() is not None:
                del busy[worker]


def _end(workers: list[Worker]) -> None:
    # One that has never answered may be far from having loaded the FCN, and has nothing to flush.
    used = [worker for worker in workers if worker.has_answered]
    try:
        for worker in used:
            worker.dismiss()
        for worker in used:
            worker.await_end()
    finally:
        while workers:
            workers.pop().kill()
