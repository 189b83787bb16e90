"""The SET commands that change a setting."""

from minuit_shell import capacity
from minuit_shell.commands import display
from minuit_shell.engine.arithmetic import TENTH
from minuit_shell.engine.events import Debug
from minuit_shell.errors import InputError
from minuit_shell.interpreter.declaration import Argument, Echo, Kind
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.interpreter.titles import read_announced_title, set_title, title_on_line
from minuit_shell.language.fortran_fields import general, integer
from minuit_shell.printout.messages import held_lines

_NARROWEST_PAGE = 50
_DEBUG_OPTION = Argument("option", Kind.WHOLE, "0")


@command("SET ERRordef", Argument("up", default="1"), example="SET ERRORDEF 0.5")
def set_errordef(shell: Shell, up: float) -> None:
    """Set the rise of the FCN that defines an error.

    One standard deviation is 1 for a chi-square, and 0.5 for a negative log-likelihood.
    """
    shell.session.errordef = up if up > 0 else 1.0


@command("SET STRategy", Argument("level", Kind.WHOLE), example="SET STRATEGY 2")
def set_strategy(shell: Shell, level: int) -> None:
    """Trade calls against care: 0 saves calls, 1 is usual, 2 checks the most."""
    shell.session.strategy = min(max(level, 0), 2)
    if shell.level >= 1:
        shell.paper.write_all(display.strategy_lines(shell))


@command("SET PRInt", Argument("level", Kind.WHOLE), example="SET PRINT 0")
def set_print(shell: Shell, level: int) -> None:
    """Set how much is printed, from -1 (only SHOW) to 3. It starts at 1."""
    shell.session.messages.printing.level = level


@command("SET GRAdient", Argument("force", default="0"))
def set_gradient(shell: Shell, force: float) -> None:
    """Let MIGRAD use the FCN's own derivatives.

    They are first compared with numerical ones, and refused if they differ, unless force is 1.
    """
    shell.session.use_gradient(check=not force > 0)


@command("SET NOGradient")
def set_no_gradient(shell: Shell) -> None:
    """Go back to numerical derivatives."""
    shell.session.controls.use_numerical_gradient()


@command("SET EPSmachine", Argument("accuracy"), example="SET EPSMACHINE 1E-7")
def set_precision(shell: Shell, accuracy: float) -> None:
    """State the relative accuracy of an FCN that is less than double precision."""
    session = shell.session
    accepted = 0 < accuracy < TENTH
    session.precision = accuracy if accepted else session.precision  # this too changes the steps
    display.show_precision(shell)
    if not accepted:
        shell.complain("the accuracy must lie between 0 and 0.1; the steps change all the same", 0)


@command("SET RANdom", Argument("seed", Kind.WHOLE), example="SET RANDOM 4711")
def set_random(shell: Shell, seed: int) -> None:
    """Seed the random numbers of SEEK, IMPROVE and JUMP. The seed starts as 12345."""
    shell.session.seed = seed
    if shell.level >= 1:
        shell.paper.write(f" MINUIT RANDOM NUMBER SEED SET TO {integer(seed, 10)}")


@command(
    "SET TITle",
    Argument("text", Kind.TEXT, "the next line"),
    echo=Echo.NONE,
    example="SET TITLE 'Run 7'",
)
def give_title(shell: Shell, rest: str) -> None:
    """Give the fit a title."""
    title = title_on_line(shell, rest)
    set_title(shell, read_announced_title(shell) if title is None else title)


@command("SET WARnings")
def set_warnings(shell: Shell) -> None:
    """Print warnings as they arise, beginning with those held back."""
    shell.session.messages.printing.warnings = True
    shell.paper.write_all(held_lines(shell.session.messages.held_warnings.drain()))


@command("SET NOWarnings")
def set_no_warnings(shell: Shell) -> None:
    """Hold warnings back. SHOW WARNINGS lists the latest ten."""
    shell.session.messages.printing.warnings = False


@command("SET WIDth", Argument("columns", Kind.WHOLE), example="SET WIDTH 80")
def set_width(shell: Shell, columns: int) -> None:
    """Set the width of the page, at least 50, for matrices and plots."""
    shell.session.messages.printing.page_width = max(columns, _NARROWEST_PAGE)


@command("SET LINes", Argument("lines", Kind.WHOLE), example="SET LINES 24")
def set_lines(shell: Shell, lines: int) -> None:
    """Set the length of the page, for plots."""
    if lines > capacity.PAGE_SIZE:
        raise InputError(f"a page has at most {capacity.PAGE_SIZE} lines", shell.call.place_of(0))
    shell.session.messages.printing.page_length = lines


@command("SET PAGe", Argument("digit", Kind.WHOLE), example="SET PAGE 0")
def set_page_throw(shell: Shell, digit: int) -> None:
    """Set the digit in column 1 that starts a new page for each SCAN."""
    shell.session.messages.printing.page_throw = digit
    display.show_page_throw(shell)


@command("SET BATch")
def set_batch(shell: Shell) -> None:
    """Treat the input as a file: no prompts, and a bad parameter card ends the run."""
    _set_mode(shell, interactive=False)


@command("SET INTeractive")
def set_interactive(shell: Shell) -> None:
    """Treat the input as a person: prompt for each line, and forgive a bad card."""
    _set_mode(shell, interactive=True)


@command("SET DEBug", _DEBUG_OPTION, example="SET DEBUG 1")
def set_debug(shell: Shell, option: int) -> None:
    """Trace a method's inner steps. SHOW DEBUG lists the options; -1 is all."""
    _switch_debug(
        shell, shell.session.readout.debug | _debug_options(shell, option) | {Debug.NOTES}
    )


@command("SET NODebug", _DEBUG_OPTION, example="SET NODEBUG -1")
def set_no_debug(shell: Shell, option: int) -> None:
    """Switch a debug option off; -1 is all."""
    _switch_debug(shell, shell.session.readout.debug - _debug_options(shell, option))


def _set_mode(shell: Shell, interactive: bool) -> None:
    shell.interactive = interactive
    if shell.level >= 0:
        display.show_input(shell)


def _debug_options(shell: Shell, option: int) -> set[Debug]:
    if option > max(Debug):
        shell.paper.write(f" UNKNOWN DEBUG OPTION{option:6d} REQUESTED. IGNORED")
        raise InputError(f"the debug options run from 0 to {max(Debug):d}", shell.call.place_of(0))
    return set(Debug) if option < 0 else {Debug(option)}


def _switch_debug(shell: Shell, options: frozenset[Debug]) -> None:
    shell.session.controls.set_debug(options)
    shell.paper.write_all(held_lines(shell.session.messages.held_notes.drain()))


_LEAST_PERCENTAGE = 50  # a smaller number above 1 was probably meant as standard deviations


@command(
    "SET CONFidence",
    Argument("level"),
    Argument("parameters", Kind.WHOLE, "1"),
    example="SET CONFIDENCE 0.95 2",
)
def set_confidence(shell: Shell, level: float, parameters: int) -> None:
    """Set ERRORDEF from a probability, such as 0.95 or 95.

    The region that has this probability is one in so many parameters: 1 for MINOS, 2 for
    MNCONTOUR. The FCN counts as a chi-square, unless its module sets errordef, or SET ERRORDEF 0.5
    has marked it as a negative log-likelihood.
    """
    session, count = shell.session, parameters or 1
    probability = level / 100 if _LEAST_PERCENTAGE <= level < 100 else level
    errordef = session.set_confidence(probability, count)
    if shell.level >= 0:
        shell.paper.write(
            f" ERRORS CORRESPOND TO FUNCTION CHANGE OF{general(errordef, 13, 5)}",
            f" FOR {100 * probability:.10g}% CONFIDENCE IN {count} PARAMETER{'S' * (count > 1)},"
            f" WHERE ONE STANDARD DEVIATION IS {session.sigma_errordef:g}",
        )


@command("SET WORkers", Argument("count", Kind.WHOLE), example="SET WORKERS 2")
def set_workers(shell: Shell, count: int) -> None:
    """Share the FCN's independent calls among this many processes.

    The results do not change. With 1, as at the start, the session makes every call itself.
    """
    shell.session.workers = count
    shell.session.executor = None
