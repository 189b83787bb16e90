"""The SHOW commands."""

from minuit_shell.engine.events import Debug
from minuit_shell.engine.results import Crossing
from minuit_shell.interpreter.declaration import Group
from minuit_shell.interpreter.echo import option_list
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fortran_fields import exponential, general, integer
from minuit_shell.printout.matrices import matrix_block
from minuit_shell.printout.messages import DEBUG_OPTIONS, held_lines
from minuit_shell.printout.tables import Table, parameter_table, status_lines
from minuit_shell.version import MINUIT_VERSION

_PRINT_LEVELS = {
    -1: 'NO OUTPUT EXCEPT FROM "SHOW"',
    0: "REDUCED OUTPUT",
    1: "NORMAL OUTPUT",
    2: "EXTRA OUTPUT FOR PROBLEM CASES",
    3: "MAXIMUM OUTPUT",
}
_STRATEGIES = (
    "MINIMIZE THE NUMBER OF CALLS TO FUNCTION",
    "TRY TO BALANCE SPEED AGAINST RELIABILITY",
    "MAKE SURE MINIMUM TRUE, ERRORS CORRECT",
)


@command("SHOw FCNvalue")
def show_value(shell: Shell) -> None:
    """Show the value of the FCN, and the status."""
    _evaluate_if_possible(shell)
    shell.paper.write_all(status_lines(shell.session))


@command("SHOw PARameters")
def show_parameters(shell: Shell) -> None:
    """Show the parameters with their errors."""
    _evaluate_if_possible(shell)
    shell.paper.write_all(parameter_table(shell.session))


@command("SHOw LIMits")
def show_limits(shell: Shell) -> None:
    """Show the parameters with their limits."""
    _evaluate_if_possible(shell)
    shell.paper.write_all(parameter_table(shell.session, Table.LIMITS))


@command("SHOw COVariance")
def show_covariance(shell: Shell) -> None:
    """Show the covariance matrix and the correlations."""
    shell.paper.write_all(matrix_block(shell.session))


@command("SHOw CORrelations")
def show_correlations(shell: Shell) -> None:
    """Show the correlations, and each parameter's global correlation."""
    shell.paper.write_all(matrix_block(shell.session, with_covariance=False))


@command("SHOw EIGenvalues")
def show_eigenvalues(shell: Shell) -> None:
    """Show the eigenvalues of the correlation matrix; a tiny one marks a poor fit."""
    if shell.session.covariance is None:
        show_correlations(shell)
    shell.session.controls.show_eigenvalues()


@command("SHOw MINos")
def show_minos(shell: Shell) -> None:
    """Show the MINOS errors found so far."""
    errors = [parameter.minos for parameter in shell.session.parameters]
    if any(
        e.negative.offset or e.positive.offset or e.negative.outcome is Crossing.AT_LIMIT
        for e in errors
    ):
        shell.paper.write_all(parameter_table(shell.session, Table.MINOS))
    else:
        shell.paper.write("       THERE ARE NO MINOS ERRORS CURRENTLY VALID.")


@command("SHOw ERRordef")
def show_errordef(shell: Shell) -> None:
    """Show the rise of the FCN that defines an error."""
    up = general(shell.session.errordef, 13, 5)
    shell.paper.write(f" ERRORS CORRESPOND TO FUNCTION CHANGE OF{up}")


@command("SHOw STRategy")
def show_strategy(shell: Shell) -> None:
    """Show the strategies, and the one in use."""
    choices = (f"{level:22d}: {words}" for level, words in enumerate(_STRATEGIES))
    shell.paper.write(" ALLOWED STRATEGIES ARE:", *choices, *strategy_lines(shell))


@command("SHOw PRInt")
def show_print(shell: Shell) -> None:
    """Show the print levels, and the one in use."""
    level = shell.session.messages.printing.level = min(max(shell.level, -1), 3)
    choices = (f"{choice:29d}: {words}" for choice, words in _PRINT_LEVELS.items())
    current = f" CURRENT PRINTOUT LEVEL IS{level:3d}: {_PRINT_LEVELS[level]}"
    shell.paper.write(" ALLOWED PRINT LEVELS ARE:", *choices, "", current)


@command("SHOw NOGradient")
@command("SHOw GRAdient")
def show_gradient(shell: Shell) -> None:
    """Show whether the FCN's own derivatives are used."""
    if shell.session.readout.uses_fcn_gradient:
        shell.paper.write("   GRAD IS SET.  USER COMPUTES DERIVATIVES IN FCN.")
    else:
        shell.paper.write(" NOGRAD IS SET.  DERIVATIVES NOT COMPUTED IN FCN.")


@command("SHOw EPSmachine")
def show_precision(shell: Shell) -> None:
    """Show the accuracy assumed of the FCN."""
    accuracy = exponential(shell.session.precision, 12, 3)
    shell.paper.write(f" FLOATING-POINT NUMBERS ASSUMED ACCURATE TO{accuracy}")


@command("SHOw RANdom")
def show_random(shell: Shell) -> None:
    """Show the present seed of the random numbers."""
    shell.paper.write(f" MINUIT RNDM SEED IS CURRENTLY={integer(shell.session.seed, 10)}", "")


@command("SHOw TITle")
def show_title(shell: Shell) -> None:
    """Show the title."""
    title = ")UNDEFINED" if shell.session.title is None else shell.session.title[:50]
    shell.paper.write(f" TITLE OF CURRENT TASK IS:{title}")


@command("SHOw NOWarnings")
@command("SHOw WARnings")
def show_warnings(shell: Shell) -> None:
    """Show whether warnings are printed, and list any held back."""
    state = "REPORTED" if shell.session.messages.printing.warnings else "SUPPRESSED"
    held = held_lines(shell.session.messages.held_warnings.drain())
    shell.paper.write(f" MINUIT WARNING MESSAGES ARE {state}", *held)


@command("SHOw WIDth")
def show_width(shell: Shell) -> None:
    """Show the width of the page."""
    width = integer(shell.session.messages.printing.page_width, 4)
    shell.paper.write(f"{'':10}PAGE WIDTH IS SET TO{width} COLUMNS")


@command("SHOw LINes")
def show_lines(shell: Shell) -> None:
    """Show the length of the page."""
    length = integer(shell.session.messages.printing.page_length, 4)
    shell.paper.write(f"{'':10}PAGE LENGTH IS SET TO{length} LINES")


@command("SHOw PAGe")
def show_page_throw(shell: Shell) -> None:
    """Show the digit that starts a new page."""
    digit = shell.session.messages.printing.page_throw
    shell.paper.write(f" PAGE THROW CARRIAGE CONTROL ={integer(digit, 3)}")
    if digit == 0:
        shell.paper.write(" NO PAGE THROWS IN MINUIT OUTPUT")


@command("SHOw INTeractive")
@command("SHOw BATch")
@command("SHOw INPut")
def show_input(shell: Shell) -> None:
    """Show where commands are read from, and in which mode."""
    shell.paper.write_all(shell.describe_input("NOW BEING READ"))


@command("SHOw OUTput")
def show_output(shell: Shell) -> None:
    """Show the unit to which the printout goes."""
    shell.paper.write(f"  MINUIT PRIMARY OUTPUT TO UNIT{shell.units.output_unit:4d}")


@command("SHOw VERsion")
def show_version(shell: Shell) -> None:
    """Show which release of MINUIT is followed."""
    shell.paper.write(f" THIS IS MINUIT VERSION:{MINUIT_VERSION}")


@command("SHOw NODebug")
@command("SHOw DEBug")
def show_debug(shell: Shell) -> None:
    """Show the debug options, and list any debug notes held back."""
    for option in Debug:
        state = "ON" if option in shell.session.readout.debug else "OFF"
        shell.paper.write(f"{'':10}DEBUG OPTION{option:3d} IS {state:3} :{DEBUG_OPTIONS[option]}")
    shell.paper.write_all(held_lines(shell.session.messages.held_notes.drain()))


@command("SHOw SHOw")
def list_options(shell: Shell) -> None:
    """List the classic options of SHOW."""
    shell.paper.write_all(option_list(Group.SHOW))


def strategy_lines(shell: Shell) -> list[str]:
    level = shell.session.strategy
    return ["", f" NOW USING STRATEGY{level:3d}: {_STRATEGIES[level]}", ""]


def _evaluate_if_possible(shell: Shell) -> None:
    if shell.session.table.names and not shell.session.runner.function.is_missing:
        shell.session.evaluate()


@command("SHOw WORkers")
def show_workers(shell: Shell) -> None:
    """Show how many processes share the FCN's calls."""
    session = shell.session
    if session.executor is not None:
        shell.paper.write(f" THE WORKERS ARE THOSE OF A {type(session.executor).__name__}")
    else:
        shell.paper.write(f" NUMBER OF WORKERS IS{session.workers:5d}")
    if session.workforce.obstacle and (session.executor is not None or session.workers > 1):
        shell.paper.write(" THEY ARE NOT USED FOR THIS FCN.")


@command("SHOw SET")
def list_set_options(shell: Shell) -> None:
    """List the classic options of SET."""
    shell.paper.write_all(option_list(Group.SET))
