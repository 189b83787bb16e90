"""The entry point: whatever happens, a short message, the JSON file and an exit status."""

import argparse
import contextlib
import importlib
import io
import itertools
import os
import re
import signal
import sys
from collections.abc import Callable, Sequence
from enum import IntEnum

from minuit_shell.cli.start_up import quick_imports
from minuit_shell.errors import InputError, MinuitError, internal_error, wants_tracebacks
from minuit_shell.files import as_given, reason_of, spare_inputs, tracking_run, write_atomically


class Exit(IntEnum):
    SUCCESS = 0
    FAILURE = 1
    NOT_CONVERGED = 3
    INTERRUPTED = 130
    PIPE_CLOSED = 141  # as if SIGPIPE had ended the process


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    with _early_workers(words):
        return _run(words)


def _early_workers(words: Sequence[str]) -> contextlib.AbstractContextManager[None]:
    """Glance at --workers before anything heavy is imported. A wrong guess does no harm."""
    given = re.search(r"--workers[ =](\d{1,4})", " ".join(words))
    if not given or int(given[1]) < 2 or os.name != "posix":
        return contextlib.nullcontext()
    from minuit_shell.workers.process import head_start

    return head_start(min(int(given[1]), os.cpu_count() or 1))


def _run(words: Sequence[str]) -> int:
    with quick_imports():
        importlib.import_module("minuit_shell.cli.run")
        from minuit_shell.cli.options import parse_options

    options = parse_options(words)
    _prepare_process()
    with tracking_run():
        return _perform(options)


def _perform(options: argparse.Namespace) -> int:
    from minuit_shell.cli.options import check_json_destination
    from minuit_shell.cli.run import Run
    from minuit_shell.session.report import to_json

    if options.json and (refusal := _attempt(lambda: check_json_destination(options))):
        return refusal
    run = Run(options)
    status = _attempt(run.perform)
    if options.json:
        saved = _attempt(lambda: _write_json(options.json, to_json(run.report())))
        status = status or saved
    closed = _attempt(run.close)
    if run.program_status and not status:
        return run.program_status
    if status or closed or run.shell.failed:
        return status or closed or Exit.FAILURE
    return Exit.SUCCESS if run.converged or run.program_status == 0 else Exit.NOT_CONVERGED


def _write_json(path: str, text: str) -> None:
    """If its file has turned out to be an input, the result must still not be lost."""
    try:
        spare_inputs(path)
    except InputError as error:
        names = (f"{path}.{number}.json" for number in itertools.count(1))
        other = next(name for name in names if not os.path.lexists(as_given(name)))
        write_atomically(other, text)
        raise InputError(f"{error.cause}; --json has written {other} instead") from None
    write_atomically(path, text)


def _prepare_process() -> None:
    with contextlib.suppress(ValueError):  # only the main thread may handle signals
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if os.name == "posix" and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:  # no nohup
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name must never stop the printout


def _attempt(step: Callable[[], None]) -> Exit:
    try:
        step()
    except MinuitError as error:
        return _fail(str(error) if error.place else f"minuit-shell: {error}")
    except KeyboardInterrupt:
        return _fail("minuit-shell: interrupted", Exit.INTERRUPTED)
    except BrokenPipeError:
        _discard_standard_output()
        return Exit.PIPE_CLOSED
    except OSError as error:
        _discard_standard_output()
        return _fail(f"minuit-shell: cannot write the printout: {reason_of(error)}")
    except MemoryError:
        return _fail("minuit-shell: out of memory")
    except Exception as error:
        if wants_tracebacks():
            raise
        return _fail(f"minuit-shell: {internal_error(error)}")
    return Exit.SUCCESS


def _fail(message: str, status: Exit = Exit.FAILURE) -> Exit:
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr)
    return status


def _discard_standard_output() -> None:
    """Python would try to flush it again at exit, and complain."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
