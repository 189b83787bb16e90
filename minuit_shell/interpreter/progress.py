"""The line on a terminal's standard error that shows how a long command is getting on."""

import contextlib
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TextIO

from minuit_shell.engine.events import Advance, CallsAhead
from minuit_shell.printout.narrator import Paper
from minuit_shell.session.session import FitSession

_DELAY = 1.0  # seconds before anything is shown
_PERIOD = 0.2
_BAR_WIDTH = 10
_TERMINAL_LOCK = threading.RLock()


class Gauge:
    """Follows one command through the session's events, and words what it knows."""

    def __init__(self, session: FitSession, label: str) -> None:
        self.start = time.monotonic()
        self._session = session
        self._label = label
        self._first_call = session.nfcn
        self._first_value = session.readout.raw_fval_and_edm[0]
        self._advance: Advance | None = None
        self._scan: tuple[int, int] | None = None  # its first call, and its number of points

    def __call__(self, event: object) -> None:
        if isinstance(event, Advance):
            self._advance, self._scan = event, None
        elif isinstance(event, CallsAhead):
            self._scan = self._session.nfcn, event.points

    def line(self, seconds: float) -> str:
        """The facts, most telling first. Nothing unless work is being done."""
        session = self._session
        if session.nfcn == self._first_call and self._scan is None:
            return f"{self._label}  {self._bar()}  {seconds:.0f} s" if self._advance else ""
        calls = (
            session.nfcn - self._first_call if session.nfcn >= self._first_call else session.nfcn
        )
        parts = [self._label, self._bar(), f"{seconds:.0f} s", f"calls {calls}"]
        values = list(filter(math.isfinite, (self._first_value, session.readout.lowest_value)))
        if values:
            parts.append(f"best {min(values):.8g}")
        if (edm := session.edm) is not None:
            parts.append(f"EDM {edm:.2g}")
        return "  ".join(filter(None, parts))

    def _bar(self) -> str:
        if self._scan:
            done, total = self._session.nfcn - self._scan[0], self._scan[1]
        elif self._advance:
            done, total = self._advance
        else:
            return ""
        done = min(max(done, 0), total)
        return f"[{'#' * (_BAR_WIDTH * done // max(total, 1)):.<{_BAR_WIDTH}}] {done}/{total}"


class Progress:
    """Draws from a thread of its own, so that one slow call of the FCN does not freeze the line.

    It moves by carriage returns alone, which a dumb terminal understands too.
    """

    def __init__(self, session: FitSession) -> None:
        self._session = session
        self._process = os.getpid()
        self._terminal: TextIO | None = None  # while a command is watched
        self._gauge: Gauge | None = None
        self._drawn = 0  # columns
        self._line_open = False  # whether the FCN has left the cursor within a line

    @contextlib.contextmanager
    def watching(self, label: str, stream: TextIO | None) -> Iterator[None]:
        """Show the progress of the enclosed work, if it takes long and `stream` is a terminal."""
        if stream is None or not is_terminal(stream):
            yield
            return
        outer, gauge = self._gauge, Gauge(self._session, label)
        try:
            self._gauge = gauge  # a command within another, as under RUN, takes over the line
            self._session.messages.listeners.append(gauge)
            with contextlib.nullcontext() if outer else self._ticking(stream):
                yield
        finally:
            self._gauge = outer
            with contextlib.suppress(ValueError):
                self._session.messages.listeners.remove(gauge)

    @contextlib.contextmanager
    def _ticking(self, terminal: TextIO) -> Iterator[None]:
        done, streams = threading.Event(), (sys.stdout, sys.stderr)
        try:
            self._terminal, self._line_open = terminal, False
            sys.stdout, sys.stderr = (_Polite(s, self) if is_terminal(s) else s for s in streams)
            threading.Thread(target=self._tick, args=(done,), daemon=True).start()
            yield
        finally:
            done.set()
            sys.stdout, sys.stderr = streams
            with self.aside():
                self._terminal = None

    @contextlib.contextmanager
    def aside(self, leaves_line_open: bool = False) -> Iterator[None]:
        """Keep the line out of the way of other output."""
        if self._terminal is None or os.getpid() != self._process:  # a fork may find the lock held
            yield
            return
        with _TERMINAL_LOCK:
            self._draw("")
            self._line_open = leaves_line_open
            yield

    def _tick(self, done: threading.Event) -> None:
        while not done.wait(_PERIOD):
            with _TERMINAL_LOCK:
                gauge = self._gauge
                if gauge and not (done.is_set() or self._line_open):
                    seconds = time.monotonic() - gauge.start
                    self._draw(gauge.line(seconds) if seconds >= _DELAY else "")

    def _draw(self, text: str) -> None:
        if self._terminal is None or not (text or self._drawn):
            return
        # Past the stream's buffer, whose lock a forked worker could inherit.
        with contextlib.suppress(OSError, ValueError):
            descriptor = self._terminal.fileno()
            text = text[: (os.get_terminal_size(descriptor).columns or 80) - 1]
            os.write(descriptor, f"\r{text:{self._drawn}}\r".encode(errors="replace"))
        self._drawn = len(text)


class SharedPaper(Paper):
    """A printout that may share its terminal with the progress line."""

    def __init__(
        self, stream: TextIO | None, progress: Progress, on_failure: Callable[[OSError], None]
    ) -> None:
        super().__init__(stream)
        self._on_failure = on_failure  # it raises, or gives the paper another stream
        self._progress = progress

    def write_all(self, lines: Iterable[str]) -> None:
        if self.stream is not None:
            finished = list(lines)
            try:
                with self._progress.aside():
                    super().write_all(finished)
            except OSError as error:
                self._on_failure(error)
                self.write_all(finished)


class _Polite:
    """A standard stream for the FCN's own prints, which clears the progress line first."""

    def __init__(self, stream: TextIO, progress: Progress) -> None:
        self._stream = stream
        self._progress = progress

    def write(self, text: str) -> int:
        if not text:
            return 0
        with self._progress.aside(leaves_line_open=not text.endswith("\n")):
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def is_terminal(stream: object) -> bool:
    """False also for a stream that is missing, closed, or only a stand-in with `write`."""
    try:
        return bool(stream.isatty())  # type: ignore[attr-defined]
    except (AttributeError, ValueError):
        return False
