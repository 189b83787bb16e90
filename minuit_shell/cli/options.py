"""The command line's arguments."""

import argparse
import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from minuit_shell.cli import macros
from minuit_shell.errors import InputError, Place
from minuit_shell.fcn.loading import split_source
from minuit_shell.files import check_writable, is_among
from minuit_shell.language.text import lines_of
from minuit_shell.programs import is_program_file
from minuit_shell.session.workforce import MOST_WORKERS
from minuit_shell.version import MINUIT_VERSION, __version__, engine


class Job(NamedTuple):
    """A file to run, a run of -c commands, or a program under the name of its first file."""

    path: str | None
    commands: tuple[str, ...] = ()
    program: tuple[str, ...] = ()  # all its files

    def command_lines(self) -> Iterator[Place]:
        return lines_of("".join(command + "\n" for command in self.commands), "-c")


class _AddCommand(argparse.Action):
    """Consecutive -c commands make one job, so that cards can follow PARAMETERS."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        jobs: list[Job] = namespace.jobs
        if jobs and jobs[-1].path is None:
            jobs[-1] = Job(None, (*jobs[-1].commands, values))
        else:
            jobs.append(Job(None, (values,)))


def parse_options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    options = parser.parse_args(arguments, argparse.Namespace(jobs=[], arguments=[]))
    while options.rest:  # options may follow a file, and more files may follow those
        path, *rest = options.rest
        if path == "--":
            if any(job.program for job in options.jobs):
                options.arguments = rest
            else:
                for path in rest:
                    _add_file(options.jobs, path)
            break
        _add_file(options.jobs, path)
        options = parser.parse_args(rest, options)
    if (options.fcn or options.paw) and any(job.program for job in options.jobs):
        parser.error("a program brings its own FCN, and goes with neither --fcn nor --paw")
    if options.workers is not None and options.scheduler is not None:
        parser.error("give --workers or --scheduler, not both")
    if options.checkpoint_interval is not None and options.checkpoint is None:
        parser.error("--checkpoint-interval needs --checkpoint")
    return options


def _add_file(jobs: list[Job], path: str) -> None:
    """All sources, objects and libraries make one program."""
    if not is_program_file(path):
        jobs.append(Job(path))
        return
    for position, job in enumerate(jobs):
        if job.program:
            jobs[position] = job._replace(program=(*job.program, path))
            return
    jobs.append(Job(path, program=(path,)))


def inputs_of(options: argparse.Namespace) -> list[str]:
    """The files that the arguments name for reading."""
    fcn_file = options.fcn and split_source(options.fcn)[0]
    files = (path for job in options.jobs for path in job.program or [job.path])
    return [path for path in (fcn_file, options.dump, *files) if path]


def check_json_destination(options: argparse.Namespace) -> None:
    if is_among(options.json, inputs_of(options)):
        raise InputError(f"--json would overwrite {options.json}; give it a file of its own")
    check_writable(options.json)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="minuit-shell",
        usage="%(prog)s [options] [FILE...] [-- ARGUMENT...]",
        description="Run MINUIT commands on an FCN, or a whole program that calls MINUIT. With no "
        "file, a terminal gets the prompt and a pipe is read as a command file.",
        epilog="Exit status: 0 all well, 1 bad input or a failing FCN, 2 wrong usage, "
        "3 the last minimisation did not converge, 130 interrupted. A program's own "
        "status comes first.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "rest",
        nargs=argparse.REMAINDER,
        metavar="FILE",
        help="a command file (- is standard input); or the Fortran or C sources, objects and "
        "libraries of a program, which gets the arguments after --",
    )
    add("--fcn", metavar="MODULE[:NAME]", help="the function to minimise: a file or a module name")
    add("--json", metavar="FILE", help="write the final state here, even if the run fails")
    add("-c", action=_AddCommand, metavar="COMMAND", help="run a command, in order with the files")
    add("-i", action="store_true", dest="interactive", help="stay at the prompt afterwards")
    add("--stop-on-error", action="store_true", help="stop at the first bad command")
    _add_long_fit_options(parser)
    macros.add_options(parser)
    release = f"%(prog)s {__version__} (MINUIT {MINUIT_VERSION}, {engine()} engine)"
    add("--version", action="version", version=release)
    return parser


def _add_long_fit_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("long fits").add_argument
    add("--workers", type=_worker_count, metavar="N", help="share the FCN calls among N processes")
    add("--scheduler", metavar="ADDRESS", help="share them among a Dask scheduler's workers")
    add("--checkpoint", metavar="FILE", help="keep the best state so far here, for LOAD")
    add(
        "--checkpoint-interval",
        type=_seconds,
        metavar="SECONDS",
        help="the least time between checkpoints (default: 1, or more if writing is slow)",
    )


def _worker_count(text: str) -> int:
    with contextlib.suppress(ValueError):
        if 1 <= int(text) <= MOST_WORKERS:
            return int(text)
    raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MOST_WORKERS}, not {text!r}")


def _seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"give a number of seconds, 0 or more, not {text!r}")
