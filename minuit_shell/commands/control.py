"""The commands that load and call the FCN, and those that end a run."""

from __future__ import annotations

from minuit_shell.commands.blocks import make_first_calls
from minuit_shell.commands.declaration import Argument, Ending, Kind
from minuit_shell.commands.journal import Reference
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.failures import USER_FAILURES, failure
from minuit_shell.fcn.loading import load_definition
from minuit_shell.language.fields import unquote

_SKIP = Argument("skip", Kind.WHOLE, "0")


@command("FCN", Argument("module[:name]", Kind.PATH, "the one loaded last"), example="FCN peak.py")
def fcn(shell: Shell, source: str) -> None:
    """Load the function to minimise, or reload it after an edit.

    The module is a file, looked for beside the command file and then in the current folder, or
    an importable name. The function is called fcn unless named. The parameters are kept. This
    command may also be the first line of a file.
    """
    chosen = unquote(source) or shell.session.function.definition.source
    if chosen is None:
        raise InputError("no module has been loaded yet; name one, as in FCN model.py")
    definition = load_definition(chosen, [shell.inputs.folder])
    shell.session.use(definition)
    if source and definition.source:
        shell.recorder.journal.restate(shell.call.line, Reference.to_fcn(definition.source))
    if not shell.in_heading:
        make_first_calls(shell)


@command("CALl", Argument("iflag", Kind.WHOLE), example="CALL FCN 3")
def call(shell: Shell, flag: int) -> None:
    """Call the FCN once with this IFLAG.

    A flag above 5 says that the function has changed, so all that is known of it is forgotten.
    """
    with shell.lending_input():
        shell.session.call(flag)


@command("STAndard", origin="STAndard")
def standard(shell: Shell) -> None:
    """Call the function standard() of the FCN's module, if it has one."""
    hook = shell.session.function.definition.standard
    try:
        if hook:
            hook()
    except USER_FAILURES as error:
        raise failure("standard", error, shell.session.fit.values) from error


@command("TOPofpage")
def top_of_page(shell: Shell) -> None:
    """Print the line that makes a line printer start a new page."""
    shell.paper.write("1")


@command("END", _SKIP, origin="END")
def end(shell: Shell, skip: int) -> Ending:
    """End the data block. A title and parameter cards for another may follow.

    The FCN is called with IFLAG = 3 first, unless skip is given. EXIT, STOP and RETURN
    do the same.
    """
    words = shell.call.text
    stops = "STOP" in words or "EXI" in words
    return _finish(
        shell,
        skip,
        Ending.STOP if stops else Ending.RETURN if "RET" in words else Ending.NEXT_BLOCK,
    )


@command("QUIt", _SKIP, origin="QUIt")
@command("STOp", _SKIP, origin="STOp")
@command("EXIt", _SKIP, origin="EXIt")
def stop(shell: Shell, skip: int) -> Ending:
    """End the run."""
    return _finish(shell, skip, Ending.STOP)


@command("RETurn", _SKIP, origin="RETurn")
def return_(shell: Shell, skip: int) -> Ending:
    """End the run, and return to the program that started it."""
    return _finish(shell, skip, Ending.RETURN)


def _finish(shell: Shell, skip: int, ending: Ending) -> Ending:
    shell.closing_words = shell.call.text.strip()
    shell.recorder.note_ending(shell.call.line, ending, bool(skip))
    try:
        if not skip:
            shell.session.finish()
    except (FcnError, InputError) as error:  # a broken FCN must not make it impossible to leave
        shell.report(error, shell.call.line)
    return ending
