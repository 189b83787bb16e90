"""One run of a program: from its files, through its main routine, to the fit that it leaves."""

from __future__ import annotations

import contextlib
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from minuit_shell import capacity
from minuit_shell.errors import CompiledCodeError, InputError, MinuitError, Place, located
from minuit_shell.fortran.endings import empty_blocks, first_use
from minuit_shell.fortran.library import Library
from minuit_shell.interpreter.inputs import DataCards
from minuit_shell.interpreter.progress import is_terminal
from minuit_shell.interpreter.shell import Shell
from minuit_shell.interpreter.units import STANDARD_OUTPUT
from minuit_shell.language.source import PRIMARY_UNIT
from minuit_shell.printout.narrator import Paper
from minuit_shell.programs.bridge import Bridge
from minuit_shell.programs.build import absence_of, build
from minuit_shell.programs.dispatch import NO_CALL
from minuit_shell.programs.endings import Ended
from minuit_shell.programs.routines import Routines
from minuit_shell.programs.signatures import mismatches_in
from minuit_shell.session.runner import Snapshot

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_NOTES_PER_LINE = 10  # a line may run a million times
_OWN_MINUIT = (
    "the program has its own MINUIT, which runs in place of ours; "
    "--json and the prompt know nothing of its fits"
)
_RAN_REPEATS = (
    "unlike VAX's, gfortran's RAN leaves its seed as it is, and so gives one number again and "
    "again; call RAN(0) after the first time"
)


class Program:
    def __init__(
        self,
        shell: Shell,
        paths: Sequence[str],
        cleanup: contextlib.ExitStack,
        paw: Callable[[], Paw],
    ) -> None:
        self._shell, self._name, self._paw = shell, paths[0], paw
        self._built = build(paths, cleanup)
        self._bridge = Bridge(self._built)
        self._routines = Routines(shell, self._bridge)
        self._notes: Counter[Place | None] = Counter()
        self._said: set[str] = set()
        self._state_at_stop: Snapshot | None = None
        self.was_cut_short = False  # by a STOP or a crash of its own, which has been reported

    def run(self, arguments: Sequence[str]) -> int:
        """The program's exit status. Its FCN and its fit stay with the session."""
        shell, bridge, runner = self._shell, self._bridge, self._shell.session.runner
        runner.use(bridge.definition)
        runner.hosted = True
        with self._in_charge():
            bridge.load(self._routines)
            self._review()
            with self._hbook():
                status = self._run_main([self._name, *arguments])
        is_judged = self._routines.dispatcher.is_judged or self.was_cut_short
        if not is_judged and (doubt := shell.session.verdict.first_doubt()):
            shell.write_note(f"{self._name}: note: on the last fit: {doubt}")
        return status

    def hand_input_to_prompt(self) -> None:
        """If the program has read from a file or a pipe, a person types at the terminal."""
        if not self._bridge.has_read_standard_input or is_terminal(sys.stdin):
            return
        if is_terminal(sys.stderr):
            with contextlib.suppress(OSError):
                os.dup2(os.open(os.ttyname(sys.stderr.fileno()), os.O_RDWR), 0)
                sys.stdin = open(0, closefd=False, errors="replace")  # noqa: SIM115
                return
        source = self._routines.units.source(PRIMARY_UNIT)
        if source.file.descriptor == 0:  # Fortran has read ahead, so the rest is to be had there
            sys.stdin = DataCards(source, lambda _: None)

    def _run_main(self, arguments: Sequence[str]) -> int:
        shell = self._shell
        try:
            status = self._bridge.run_main(arguments)
        except Ended as ending:
            if self._state_at_stop:
                shell.session.runner.return_to(self._state_at_stop)
            status, error = ending.status, ending.error
            if error:
                shell.write_note(str(error) if error.place else f"{self._name}: {error}")
                self.was_cut_short = True
        # A statement that has failed may still hold its unit.
        if not status and (cause := self._bridge.lost_output()):
            shell.report(InputError(f"{self._name}: {cause}"))
        return status

    def _keep_finished_fit(self) -> None:
        """Many an FCN prints its results at IFLAG = 3 and stops there. That is no failure."""
        if self._routines.dispatcher.trial_point is None:
            self._state_at_stop = self._shell.session.runner.snapshot()

    @contextlib.contextmanager
    def _in_charge(self) -> Iterator[None]:
        """Afterwards the printout comes back to standard output, at a level that shows results."""
        shell, units = self._shell, self._routines.units
        own = shell.units, shell.paper.stream, shell.inputs, shell.interactive
        shell.units, shell.call, shell.caller = units, NO_CALL, self
        self._bridge.on_ending = self._keep_finished_fit
        units.print_to(STANDARD_OUTPUT, "")
        try:
            yield
        finally:
            shell.units, shell.paper.stream, shell.inputs, shell.interactive = own
            self._bridge.on_ending = lambda: None
            printing = shell.session.messages.printing
            printing.level = max(printing.level, 0)

    @contextlib.contextmanager
    def _hbook(self) -> Iterator[None]:
        if not self._built.uses_hbook:
            yield
            return
        from minuit_shell.fortran.cernlib.bridge import spans_in
        from minuit_shell.paw.library.linking import InProcess

        bridge, shell = self._bridge, self._shell
        # HBOOK prints on unit 6, wherever MINUIT's printout may go.
        own, shell.paper = shell.paper, Paper(shell.paper.stream)
        try:
            paw = self._paw()
        finally:
            shell.paper = own
        paw.routines.host.report = self._report_library_error
        shell.session.runner.guards.append(self._refusing_nested_fit)
        blocks = spans_in(Library(self._built.path), bridge.address_of)
        self._library = InProcess(paw, bridge.fail_at_exit, blocks, bridge.call)
        try:
            yield
        finally:
            self._library.finish()
        bridge.raise_pending()

    @contextlib.contextmanager
    def _refusing_nested_fit(self, _origin: str | None, _minimiser: str | None) -> Iterator[None]:
        """HBOOK fits with the same MINUIT, so it would have overwritten the work in progress."""
        is_own = self._shell.session.runner.function.definition is self._bridge.definition
        if not is_own and self._routines.dispatcher.trial_point is not None:
            error = CompiledCodeError("the FCN cannot have HBOOK fit while MINUIT waits for F")
            error.place = self.place()
            raise Ended(1, error)
        yield

    def _report_library_error(self, error: MinuitError) -> None:
        """The program goes on, as it did with HBOOK, and may meet the error a million times."""
        if (text := str(error)) not in self._said:
            self._said.add(text)
            error.place = error.place or self.place()
            self._shell.report(error)

    def _review(self) -> None:
        """Say before the run what is going to go wrong in it."""
        shell, built = self._shell, self._built
        if not self._bridge.address_of("main"):
            raise InputError(
                f"{self._name} has no main program: add the file that has it, "
                f"or give --fcn {self._name} with a command file"
            )
        lines = [line for source in built.sources for line in source.lines]
        library = Library(built.path)
        symbols = library.symbols()
        doubts = [(absence_of(each), each.place) for each in built.missing]
        doubts += list(mismatches_in(built.mismatches, library.defined()))[: capacity.ERRORS_SHOWN]
        if "_gfortran_rand" in symbols and (place := first_use(r"\bran\s*\(\s*[a-z]", lines)):
            doubts.append((_RAN_REPEATS, place))
        if self._bridge.is_own("mnexcm_"):
            shell.write_note(f"{self._name}: note: {_OWN_MINUIT}")
        else:
            doubts += empty_blocks(symbols, lines)
        for advice, place in doubts:
            shell.write_note(located(f"note: {advice}", place))

    def place(self) -> Place | None:
        return self._bridge.locator.caller()

    def note(self, advice: str) -> None:
        """At the line that has called MINUIT."""
        if advice in self._said:
            return
        place = self.place()
        self._notes[place] += 1
        if self._notes[place] <= _NOTES_PER_LINE:
            self._said.add(advice)
        elif self._notes[place] == _NOTES_PER_LINE + 1:
            advice = "further notes on this line are left out"
        else:
            return
        self._shell.write_note(located(f"note: {advice}", place))
