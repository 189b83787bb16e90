"""One run of the command: its files, its -c commands and its prompt."""

import argparse
import contextlib
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Any

from minuit_shell.api.session import Session
from minuit_shell.cli.macros import Macros, is_macro
from minuit_shell.cli.options import Job, inputs_of
from minuit_shell.cli.start_up import keeps_to_one_blas_thread
from minuit_shell.engine.results import Stop
from minuit_shell.fcn.blas import one_blas_thread
from minuit_shell.fcn.loading import load_definition
from minuit_shell.files import note_input
from minuit_shell.interpreter.blocks import BANNER, RULE, run_file, termination
from minuit_shell.interpreter.declaration import Ending
from minuit_shell.interpreter.inputs import FatalInputError
from minuit_shell.language.source import Source
from minuit_shell.language.text import read_lines
from minuit_shell.session.savefile import read_whole

_STANDARD_INPUT = "-"
_PAW_FUNCTION = "the function of a PAW fit lives in this process, and may keep state"


class Run:
    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._closing = contextlib.ExitStack()
        self.session = self._closing.enter_context(Session(stream=sys.stdout, notes=sys.stderr))
        self.session.workforce.obstacle_without_module = _PAW_FUNCTION  # only a macro makes such
        self.shell = self.session.shell
        self.shell.strict = options.stop_on_error
        self._macros = Macros(self.session, options)
        self.program_status: int | None = None  # if it is to be the status of the run

    def perform(self) -> None:
        self._prepare_for_long_fits()
        for path in inputs_of(self._options):  # an earlier file's output must not replace a later
            note_input(path)
        if self._macros.answer_query():
            return
        options, jobs = self._options, self._options.jobs
        prompting = options.interactive or (
            not jobs and sys.stdin is not None and sys.stdin.isatty()
        )
        if not (jobs or prompting):
            jobs = [Job(_STANDARD_INPUT)]
        if not (jobs and (jobs[0].program or is_macro(jobs[0].path or ""))):
            self.shell.paper.write(*([RULE, BANNER] if jobs else [BANNER]))
        if options.fcn:
            self.session.runner.use(load_definition(options.fcn))
        for job in jobs[1:]:
            self.shell.warn_of_destinations(job.command_lines())
        try:
            endings = [self._run_job(job) for job in jobs if self.program_status is None]
        except FatalInputError as error:
            if not prompting:
                self.shell.paper.write_all(termination(self.shell, error))
                raise
            self.shell.report(error)
        if prompting:
            from minuit_shell.repl.prompt import run_prompt

            run_prompt(self.shell)
        elif endings[-1]:
            self.shell.paper.write_all(termination(self.shell, endings[-1]))

    @property
    def converged(self) -> bool:
        """False only if there was a minimisation, and the last one fell short."""
        descent = self.session.readout.descent
        return descent is None or descent.stop is Stop.CONVERGED

    def report(self) -> dict[str, Any]:
        return self.session.as_dict() | {"fits": self._macros.fits}

    def close(self) -> None:
        with self._closing:
            self.shell.units.close()
            self._macros.close()

    def _prepare_for_long_fits(self) -> None:
        options = self._options
        if options.checkpoint is not None:
            from minuit_shell.session.checkpoint import Checkpoint, check_destination

            check_destination(options.checkpoint, filter(None, [options.json, *inputs_of(options)]))
            path, interval = options.checkpoint, options.checkpoint_interval
            checkpoint = Checkpoint(self.session, path, interval, self.shell.note)
            self._closing.callback(checkpoint.write_last)
        if keeps_to_one_blas_thread():
            self._closing.enter_context(one_blas_thread())  # the same digits as with workers
        self.session.workers = options.workers or 1
        if options.scheduler is not None:
            from minuit_shell.workers.cluster import dask_executor

            cluster = dask_executor(options.scheduler, self.shell.note)
            self.session.executor = self._closing.enter_context(cluster)

    def _run_job(self, job: Job) -> Ending | None:
        if job.path is None:
            ending = self.shell.run(Source(job.command_lines()))
            return None if ending is Ending.END_OF_DATA else ending
        if job.program:
            self._run_program(job.program)
            return None
        if is_macro(job.path):
            self._macros.run(job.path)
            return None
        if job.path != _STANDARD_INPUT:
            return run_file(self.shell, Source(read_whole(job.path), job.path))
        lines = read_lines(sys.stdin.buffer, "stdin") if sys.stdin else iter(())
        return run_file(self.shell, Source(lines))

    def _run_program(self, paths: Sequence[str]) -> None:
        from minuit_shell.programs.program import Program

        program = Program(self.shell, paths, self._closing, self._macros.interpreter)
        if not self._options.interactive:
            status = program.run(self._options.arguments)
        else:
            status = self._run_before_prompt(lambda: program.run(self._options.arguments))
            program.hand_input_to_prompt()
        if status or program.was_cut_short:
            self.program_status = status

    def _run_before_prompt(self, run: Callable[[], int]) -> int:
        """Ctrl-C leads to the prompt, where SIGTERM ends the run."""
        from minuit_shell.repl.prompt import Terminated, heeding_sigterm

        try:
            with heeding_sigterm():
                return run()
        except Terminated:
            raise
        except KeyboardInterrupt:
            self.shell.write_note("\ninterrupted; the best point so far is kept")
            return 128 + signal.SIGINT
