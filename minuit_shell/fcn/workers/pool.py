"""Our own worker processes: started once, handed shares of each batch, replaced if they die."""

from __future__ import annotations

import collections
import math
import os
import selectors
import sys
import weakref
from collections.abc import Callable

from minuit_shell.errors import InputError
from minuit_shell.fcn.function import UserFunction
from minuit_shell.fcn.workers import serving
from minuit_shell.fcn.workers.calls import Arrivals, Share, lost_at
from minuit_shell.fcn.workers.parcel import pack
from minuit_shell.fcn.workers.process import Worker
from minuit_shell.files import reason_of

_ATTEMPTS = 3  # at a point, by itself, before it is taken for the cause of the deaths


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
            self._load = serving.Load(parcel, os.getcwd(), sys.path.copy(), sys.argv.copy())
            for worker in self._workers:
                worker.send(self._load)
        self.start()

    def evaluate(self, batch: Share) -> Arrivals:
        self.start()
        waiting, idle = _cut(len(batch.points), self._size), self._workers.copy()
        deaths: collections.Counter[range] = collections.Counter()
        busy: dict[Worker, range] = {}
        try:
            with selectors.PollSelector() as selector:
                while waiting or busy:
                    while waiting and idle:
                        worker = idle.pop()
                        busy[worker] = rows = waiting.popleft()
                        selector.register(worker, selectors.EVENT_READ, worker)
                        worker.send(batch._replace(points=batch.points[rows.start : rows.stop]))
                    worker = selector.select()[0][0].data
                    selector.unregister(worker)
                    outcomes, rows = worker.receive(), busy.pop(worker)
                    if outcomes is not None:
                        idle.append(worker)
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
                    idle.append(self._add_worker())
        finally:
            for worker in busy:  # a call may take minutes, and nobody waits for these
                self._discard(worker)

    def _add_worker(self) -> Worker:
        try:
            worker = Worker()
        except OSError as error:
            self.close()
            raise InputError(f"cannot start {self._size} workers: {reason_of(error)}") from None
        self._workers.append(worker)
        if self._load:
            worker.send(self._load)
        return worker

    def _discard(self, worker: Worker) -> None:
        if worker in self._workers:
            self._workers.remove(worker)
            worker.kill()


def _cut(count: int, workers: int) -> collections.deque[range]:
    """Shares that shrink: long ones save messages, and short ones let all finish together."""
    shares: collections.deque[range] = collections.deque()
    start = 0
    while start < count:
        stop = start + math.ceil((count - start) / (2 * workers))
        shares.append(range(start, stop))
        start = stop
    return shares


def _end(workers: list[Worker]) -> None:
    # One that has never answered may be far from having loaded the FCN, and has nothing to flush.
    used = [worker for worker in workers if worker.has_answered]
    try:
        for worker in used:
            worker.dismiss()
        for worker in used:
            worker.wait()
    finally:
        while workers:
            workers.pop().kill()
