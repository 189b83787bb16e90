"""The PAW side of the command line. The interpreter is loaded only when a macro needs it."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from minuit_shell.api.session import Session
from minuit_shell.errors import InputError, Place
from minuit_shell.language.source import Expect
from minuit_shell.session.report import to_json

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that concern macros and HBOOK files."""
    add = parser.add_argument_group("PAW macros (FILE.kumac) and HBOOK files").add_argument
    add("--paw", action="store_true", help="take files, -c commands and the prompt as PAW's")
    add(
        "--plots",
        metavar="FILE",
        help="draw the pictures into this PDF, PNG, SVG, PS, EPS or GIF file",
    )
    add("--allow-shell", action="store_true", help="let macros run SHELL commands")
    add("--dump", metavar="FILE", help="print an HBOOK file's objects as JSON, and stop")


def is_macro(path: str) -> bool:
    return path.lower().endswith(".kumac")


class Macros:
    """The macros of one run. They share its session."""

    def __init__(self, session: Session, options: argparse.Namespace) -> None:
        self._shell, self._options = session.shell, options
        self._paw: Paw | None = None
        self._shell.enter_paw = self._enter

    @property
    def fits(self) -> list[dict[str, Any]]:
        return [outcome.as_dict() for outcome in self._paw.minuit.outcomes] if self._paw else []

    def answer_query(self) -> bool:
        """Answer an option that takes the place of a MINUIT run, if one was given."""
        options = self._options
        if options.plots is not None:
            from minuit_shell.paw.pictures.output import check_destination

            check_destination(options.plots)
        if options.dump is not None:
            from minuit_shell.hbook import dump

            document = dump(options.dump, skip_damaged=True)
            print(to_json(document), end="", flush=True)
            if "damaged" in document:
                raise InputError("\n".join(document["damaged"]))
        elif options.paw:
            self._run_as_paw()
        return options.dump is not None or bool(options.paw)

    def run(self, path: str) -> None:
        self.interpreter().run_file(path)

    def close(self) -> None:
        """Write what the macros have drawn."""
        self._shell.enter_paw = None
        if self._paw:
            self._paw.close()

    def interpreter(self) -> Paw:
        from minuit_shell.paw.commands import start_paw

        plots, allow_shell = self._options.plots, self._options.allow_shell
        self._paw = self._paw or start_paw(self._shell, plots=plots, allow_shell=allow_shell)
        return self._paw

    def _run_as_paw(self) -> None:
        from minuit_shell.paw.prompt import run_paw_prompt

        jobs = self._options.jobs
        for job in jobs:
            if job.path is None:
                self._run_lines(job.command_lines())
            elif job.path == "-":
                run_paw_prompt(self.interpreter())
            else:
                self.run(job.path)
        if self._options.interactive or not jobs:
            run_paw_prompt(self.interpreter())

    def _enter(self, text: str) -> None:
        """Carry out MINUIT's command PAW."""
        from minuit_shell.paw.prompt import run_paw_prompt

        shell, source = self._shell, self._shell.inputs.current
        if text.strip():
            self._run_lines(iter([shell.call.line._replace(text=text)]))
        elif source.typed:
            run_paw_prompt(self.interpreter())
        else:
            self._run_lines(iter(lambda: source.read(Expect.DATA), None))

    def _run_lines(self, lines: Iterator[Place]) -> None:
        from minuit_shell.paw.prompt import run_statements

        run_statements(self.interpreter(), lambda _: next(lines, None))
