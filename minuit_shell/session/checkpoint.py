"""--checkpoint: keeping on disk the state that Ctrl-C would leave, for LOAD after a crash."""

import contextlib
import copy
import time
from collections.abc import Callable, Iterable, Iterator

from minuit_shell.engine.covariance import rising_matrix
from minuit_shell.engine.events import Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.recovery import recover
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError
from minuit_shell.files import check_writable, is_among, keep_copy, write_atomically
from minuit_shell.session.runner import Snapshot
from minuit_shell.session.savefile import is_save_file, save_records
from minuit_shell.session.session import FitSession

_USUAL_INTERVAL = 1.0  # seconds
_WORK_PER_WRITING = 50  # unless an interval is given, writing takes at most 2% of the time


def check_destination(path: str, others: Iterable[str]) -> None:
    """Refuse a file that cannot be written, or that the run needs for something else."""
    check_writable(path)
    if is_among(path, others) and not is_save_file(path):
        raise InputError(f"the checkpoint would overwrite {path}; give it a file of its own")


class Checkpoint:
    """Saves a session during and after each command that works on the FCN.

    Nothing is written before the first such command: the file may be about to be LOADed.
    """

    def __init__(
        self, session: FitSession, path: str, interval: float | None, note: Callable[[str], None]
    ) -> None:
        self._runner, self._fit = session.runner, session.runner.fit
        self._path, self._interval, self._note = path, interval, note
        self._has_worked = self._watching = False
        self._due = 0.0
        self._minimiser: str | None = None
        self._iteration: tuple[Fit | None, Fit] | None = None  # a sound state, and its successor
        self._written: tuple[Fit | None, float] | None = None
        session.messages.listeners.append(self._keep_iteration)
        session.runner.guards.insert(0, self._watch)

    def write_last(self) -> None:
        if self._has_worked and self._runner.table.names:
            self._write(self._runner.snapshot())

    @contextlib.contextmanager
    def _watch(self, origin: str | None, minimiser: str | None) -> Iterator[None]:
        if origin is None or self._watching:
            yield
            return
        objective = self._fit.objective
        first_call = objective.calls
        objective.watchers.append(self._save_if_due)
        self._watching, self._minimiser = True, minimiser
        try:
            yield
        finally:
            objective.watchers.remove(self._save_if_due)
            self._watching, self._iteration = False, None
            if objective.calls != first_call:
                self._try_to_write(self._runner.snapshot())

    def _keep_iteration(self, event: object) -> None:
        """MIGRAD's matrix has cost many calls, so it is worth keeping too."""
        if event is Milestone.MIGRAD_UPDATED and self._watching and self._minimiser == "MIGRAD":
            self._iteration = self._fit.last_sound, self._fit.copy()

    def _save_if_due(self) -> None:
        began = time.monotonic()
        if began < self._due:
            return
        sound = self._fit.last_sound
        if self._iteration and self._iteration[0] is sound:
            sound = self._iteration[1]
        progress = sound, self._fit.objective.lowest_value
        if sound is None or progress == self._written:
            return
        self._try_to_write(self._as_if_interrupted(sound))
        self._written, now = progress, time.monotonic()
        usual = max(_USUAL_INTERVAL, _WORK_PER_WRITING * (now - began))
        self._due = now + (usual if self._interval is None else self._interval)

    def _as_if_interrupted(self, sound: Fit) -> Snapshot:
        """With a twin of the fit that has recovered. It shares nothing that recovery changes."""
        fit = sound.copy()
        fit.objective, fit.notify = copy.copy(self._fit.objective), lambda event: None
        if fit.matrix.quality:
            # Recovery puts each limited parameter on the rising branch; the matrix goes first.
            fit.matrix.replace(rising_matrix(fit))
            fit.resync()
        if sound is not self._fit.last_sound:
            fit.matrix.quality = min(fit.matrix.quality, Quality.APPROXIMATE)
            fit.refresh_errors()
        fit.mark_sound()
        recover(fit, self._minimiser, fit.calls, interrupted=True)
        fit.choose_axes()
        return self._runner.snapshot()._replace(fit=fit)

    def _try_to_write(self, state: Snapshot) -> None:
        self._has_worked = True
        try:
            self._write(state)
        except InputError as error:  # a full disk is no reason to give up the fit
            self._note(f"the checkpoint is out of date: {error}")

    def _write(self, state: Snapshot) -> None:
        text = "\n".join(save_records(state)) + "\n"
        if not (updates := is_save_file(self._path)):
            keep_copy(self._path)
        write_atomically(self._path, text, updates=updates)
