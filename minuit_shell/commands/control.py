"""The commands that load and call the FCN, and those that end a run."""

from minuit_shell.errors import FcnError, InputError
from minuit_shell.fcn.failures import USER_FAILURES, failure
from minuit_shell.fcn.loading import load_definition
from minuit_shell.interpreter.blocks import make_first_calls
from minuit_shell.interpreter.declaration import Argument, Echo, Ending, Kind
from minuit_shell.interpreter.help import help_lines
from minuit_shell.interpreter.journal import Reference
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fields import unquote
from minuit_shell.language.source import Expect
from minuit_shell.session.tripwire import Tripped, tripwire

_SKIP = Argument("skip", Kind.WHOLE, "0")


@command("FCN", Argument("module[:name]", Kind.PATH, "the one loaded last"), example="FCN peak.py")
def fcn(shell: Shell, source: str) -> None:
    """Load the function to minimise, or reload it after an edit.

    The module is a file, looked for beside the command file and then in the current folder, or
    an importable name. The function is called fcn unless named. The parameters are kept. This
    command may also be the first line of a file.
    """
    chosen = unquote(source) or shell.session.runner.function.definition.source
    if chosen is None:
        raise InputError("no module has been loaded yet; name one, as in FCN model.py")
    definition = load_definition(chosen, [shell.inputs.folder])
    shell.session.runner.use(definition)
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
    hook = shell.session.runner.function.definition.standard
    try:
        if hook:
            hook()
    except USER_FAILURES as error:
        raise failure("standard", error, shell.session.readout.point()) from error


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
            shell.session.runner.finish()
    except (FcnError, InputError) as error:  # a broken FCN must not make it impossible to leave
        shell.report(error, shell.call.line)
    return ending


@command("UNDo", Argument("steps", Kind.WHOLE, "1"), undoable=False)
def undo(shell: Shell, steps: int) -> None:
    """Take back the last command that changed the fit or a setting.

    It can be repeated. The parameters, the errors, the FCN and the count of calls are as they
    were. Files that were written stay.
    """
    known = len(shell.recorder.steps)
    if steps < 0 or 0 < known < steps:
        raise InputError(f"UNDO can take back 1 to {known} steps", shell.call.place_of(0))
    for _ in range(steps or 1):
        text = shell.recorder.steps.take_back()
        if shell.level >= 0:
            shell.paper.write(f" UNDONE: {text[:70]}")


@command(
    "INTERrupt",
    Argument("calls", Kind.WHOLE),
    example="INTERRUPT 500",
    echo=Echo.VERBATIM,
    undoable=False,
)
def interrupt(shell: Shell, calls: int) -> None:
    """Stop the next command, as Ctrl-C would, once the FCN has had this many calls in all.

    The run goes on from the best point so far. A journal replays an interruption with this.
    """
    if calls <= 0:
        raise InputError("INTERRUPT needs a number of calls", shell.call.place_of(0))
    session, depth = shell.session, shell.inputs.depth
    try:
        with tripwire(session.runner, calls):
            while line := shell.read(Expect.COMMAND):
                if shell.run_line(line):
                    shell.inputs.current.push_back(line)  # an ending, for our caller to act on
                if shell.inputs.depth <= depth:
                    break
    except Tripped:
        shell.inputs.unwind(depth)
        shell.note(f"interrupted at call {session.nfcn}")


TOPIC = Argument("topic", Kind.TEXT, "list the commands")


@command("HELp", TOPIC, example="HELP MIGRAD", journalled=False)
def help_(shell: Shell, topic: str) -> None:
    """List the commands, or explain one. HELP SET and HELP SHOW list the options.

    At the prompt, MIGRAD? is short for HELP MIGRAD.
    """
    try:
        shell.paper.write_all(help_lines(topic))
    except InputError:
        shell.paper.write(" UNKNOWN MINUIT COMMAND. TYPE HELP FOR A LIST OF COMMANDS.")
        raise


@command(
    "PAW", Argument("command", Kind.TEXT, "all lines up to EXIT"), example="PAW", echo=Echo.NONE
)
def paw(shell: Shell, text: str) -> None:
    """Run one PAW command, or take PAW commands until EXIT.

    Vectors and histograms are kept from one use to the next. A PAW fit replaces the FCN and the
    parameters, so that MINUIT's commands can then go on with it.
    """
    if shell.enter_paw is None:
        raise InputError("PAW commands are available from the minuit-shell command only")
    shell.enter_paw(text)
