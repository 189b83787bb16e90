"""The two lines under the prompt, as plain text. Neither calls the FCN."""

from minuit_shell.engine.results import Quality
from minuit_shell.findings.finding import is_trusted
from minuit_shell.interpreter.declaration import Command
from minuit_shell.language.source import Expect
from minuit_shell.repl.context import Line, arguments_open, take_apart
from minuit_shell.session.session import FitSession

_QUALITIES = {
    Quality.NONE: "none",
    Quality.APPROXIMATE: "approx.",
    Quality.FORCED: "forced",
    Quality.ACCURATE: "accurate",
}
REQUESTS = {
    Expect.CARD: "number 'name' value step [lower upper]; a blank line ends the cards",
    Expect.TITLE: "the title",
    Expect.DATA: "numbers; a blank line ends them",
}


def status_line(session: FitSession) -> str:
    fval, edm, goodness = session.fval, session.edm, session.goodness
    is_telling = goodness and goodness.has_errors and goodness.ndf > 0
    return "  ".join(
        [
            "FCN " + ("-" if fval is None else f"{fval:.8g}"),
            "EDM " + ("-" if edm is None else f"{edm:.2g}"),
            *([f"chi2/ndf {goodness.chi2:.4g}/{goodness.ndf}"] if is_telling and goodness else []),
            f"cov {_QUALITIES[session.covariance_status]}",
            f"free {len(session.readout.variable)}",
            f"fixed {len(session.readout.fixed)}",
            f"calls {session.nfcn}",
        ]
    )


def verdict_line(session: FitSession) -> str:
    """Whether the result can be quoted, or what to do next."""
    if session.runner.function.is_missing:
        if session.runner.dataset:
            return "no model yet; try MODEL y +- dy = a + b*x"
        return "no FCN yet; try FCN model.py, or DATA table.csv"
    if not session.table.names:
        return "no parameters yet; try PARAMETERS"
    findings = session.findings
    if is_trusted(findings):
        return "; ".join(["trusted", *(finding.message for finding in findings)])
    doubt = next(finding.message for finding in findings if finding.serious)
    return doubt if session.readout.descent is None else f"doubtful: {doubt}"


def usage_line(text: str) -> str | None:
    """The arguments of the command being typed, with the default of the one that is due."""
    line = take_apart(text)
    return _usage(line.command, line, text) if line.command else None


def _usage(command: Command, line: Line, text: str) -> str:
    finished = line.given if text[-1] in " \t," else line.given[:-1]
    due = next(iter(arguments_open(command, finished)), None)
    if due is None or due.default is None:
        return f"{command.usage}   {command.summary}"
    return f"{command.usage}   default {due.name}: {due.default}"
