"""The commands that define parameters and change their values, limits and freedom."""

from collections.abc import Iterator

from minuit_shell.engine.results import Status
from minuit_shell.errors import InputError
from minuit_shell.interpreter.blocks import card_after_keyword, read_cards
from minuit_shell.interpreter.declaration import Argument, Echo, Group, Kind
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fortran_fields import text
from minuit_shell.session.views import State

_GROUP = Group.PARAMETERS
_CLASSIC_COUNT = 100  # 96.03 passed over higher numbers in silence
_REFUSALS = {
    None: "IS UNDEFINED.",
    State.CONSTANT: "IS CONSTANT.",
    State.FIXED: "ALREADY FIXED.",
    State.VARIABLE: "ALREADY VARIABLE.",
}


@command(
    "PARameters",
    Argument("card", Kind.TEXT, "the following lines"),
    group=_GROUP,
    echo=Echo.NONE,
    example="PARAMETERS 1 'mean' 0.5 0.1 0 1",
)
def parameters(shell: Shell, _card: str) -> None:
    """Define parameters, one card to a line, up to a blank line.

    A card reads: number 'name' value step [lower upper]. A step of 0, or none, makes a constant.
    Write inf or -inf for a side with no limit. Ten-column fields without quotes serve as well.
    """
    if card := card_after_keyword(shell.call.line):
        shell.define_card(card)
    else:
        read_cards(shell)


@command(
    "FIX",
    Argument("parameter", Kind.FREE, many=True),
    group=_GROUP,
    origin="FIX",
    example="FIX 1 2",
)
def fix(shell: Shell, numbers: list[int]) -> None:
    """Hold parameters at their present values."""
    _change_free_set(shell, numbers, State.VARIABLE)


@command(
    "RELease",
    Argument("parameter", Kind.FIXED, many=True),
    group=_GROUP,
    origin="RELease",
    example="RELEASE 2",
)
def release(shell: Shell, numbers: list[int]) -> None:
    """Let fixed parameters vary again. The covariance matrix is lost."""
    _change_free_set(shell, numbers, State.FIXED)


@command("REStore", Argument("code", Kind.WHOLE, "0"), group=_GROUP, origin="REStore")
def restore(shell: Shell, code: int) -> None:
    """Release all fixed parameters, or with code 1 the one fixed last."""
    if code not in (0, 1):
        shell.paper.write(f" IGNORED.  UNKNOWN ARGUMENT:{code:4d}")
        shell.complain("RESTORE takes 0 or 1; to name a parameter, use RELEASE", 0)
        return
    if not shell.session.readout.fixed:
        shell.paper.write(" CALL TO MNFREE IGNORED.  THERE ARE NO FIXED PARAMETERS", "")
    shell.session.restore(last_only=code == 1)


@command("CLEar", group=_GROUP)
def clear(shell: Shell) -> None:
    """Forget all parameters and the count of calls. The settings stay."""
    shell.session.clear()
    if shell.level >= 1:
        shell.paper.write(" MINUIT MEMORY CLEARED. NO PARAMETERS NOW DEFINED.")


@command(
    "SET PARameter",
    Argument("parameter", Kind.PARAMETER),
    Argument("value"),
    example="SET PARAMETER 1 0.5",
)
def set_parameter(shell: Shell, number: int, value: float) -> None:
    """Give a parameter a new value, whether it is variable, fixed or constant."""
    if number in shell.session.table.names:
        shell.session.set_value(number, value)
    else:
        shell.paper.write(" UNDEFINED PARAMETER NUMBER.  IGNORED.", "")
        _complain_of_kind(shell, number, 0)


@command(
    "SET LIMits",
    Argument("parameter", Kind.PARAMETER, "all variable ones"),
    Argument("lower", default="none"),
    Argument("upper", default="none"),
    example="SET LIMITS 1 -5 inf",
)
def set_limits(shell: Shell, number: int, first: float, second: float) -> None:
    """Set limits, or with none given remove them.

    Write inf or -inf for a side with no limit. Parameter 0 stands for all variable ones.
    """
    session = shell.session
    session.controls.stamp("SET LIM", Status.NO_CHANGE)
    state = session.table.state_of(number)
    if number and state not in (State.VARIABLE, State.FIXED):
        if 0 < number <= _CLASSIC_COUNT or number in session.table.names:
            shell.paper.write(f" PARAMETER{number:4d} IS NOT VARIABLE.")
        _complain_of_kind(shell, number, 0)
        return
    if state is State.FIXED:
        shell.paper.write(f" REQUEST TO CHANGE LIMITS ON FIXED PARAMETER:{number:3d}")
    if first != second:
        if len(shell.call.numbers) == 2:
            shell.note("the missing limit is taken as 0; write inf for none")
        session.set_limits(number or None, first, second)
    elif number and not session.table.is_limited(number):
        shell.paper.write(
            f" NO LIMITS SPECIFIED.  PARAMETER{number:4d}", " IS ALREADY UNLIMITED.  NO CHANGE."
        )
    else:
        session.set_limits(number or None)


def _change_free_set(shell: Shell, numbers: list[int], needed: State) -> None:
    if not numbers:
        shell.paper.write(f"{text(shell.call.text, 20)}:  NO PARAMETERS REQUESTED")
        raise InputError("name at least one parameter")
    eligible = _eligible(shell, numbers, needed)
    shell.session.table.change_free_set(eligible, fix=needed is State.VARIABLE)


def _eligible(shell: Shell, numbers: list[int], needed: State) -> Iterator[int]:
    """Those in the needed state, each judged when its turn comes; the others are reported."""
    table = shell.session.table
    for position, number in enumerate(numbers):
        if table.state_of(number) is needed:
            yield number
        else:
            shell.paper.write(_refusal(shell, number))
            _complain_of_kind(shell, number, position)


def _refusal(shell: Shell, number: int) -> str:
    return f" PARAMETER{number:4d} {_REFUSALS[shell.session.table.state_of(number)]:18}IGNORED."


def _complain_of_kind(shell: Shell, number: int, position: int) -> None:
    """An undefined parameter or a constant is an error; one that is already as asked is not."""
    try:
        shell.session.table.variable(number, State.VARIABLE, State.FIXED)
    except InputError as error:
        shell.complain(error.cause, position)


@command(
    "CONStrain",
    Argument("equation", Kind.TEXT),
    group=Group.PARAMETERS,
    example="CONSTRAIN $1 - 2*$2 = 5",
)
def constrain(shell: Shell, equation: str) -> None:
    """Impose a linear constraint, such as f1 + f2 + f3 = 1, and move the parameters onto it.

    Every minimiser and error analysis honours it. Write a parameter as its name, in quotes if
    that is no plain word, or as $ and its number. Each constraint needs one variable parameter
    without limits, which follows the others. The covariance matrix is lost.
    """
    if not equation:
        raise InputError("give an equation, as in CONSTRAIN f1 + f2 + f3 = 1")
    with shell.pointing_into(equation):
        number = shell.session.constrain(equation)
    if shell.level >= 1:
        shell.paper.write(_line(number, shell.session.constraints[number - 1]))


@command(
    "UNConstrain", Argument("constraint", Kind.WHOLE, "all", many=True), group=Group.PARAMETERS
)
def unconstrain(shell: Shell, numbers: list[int]) -> None:
    """Remove constraints, by their numbers in SHOW CONSTRAINTS. The parameters stay as they are."""
    if shell.call.ignored:  # UNCONSTRAIN f1 must not pass for UNCONSTRAIN alone
        word = shell.call.ignored[0]
        cause = "give the constraint's number; SHOW CONSTRAINTS lists them"
        raise InputError(cause, shell.call.line.at(word.column))
    had_any = bool(shell.session.constraints)
    shell.session.unconstrain(*numbers)
    if had_any and shell.level >= 1:
        show_constraints(shell)


@command("SHOw CONstraints")
def show_constraints(shell: Shell) -> None:
    """Show the linear constraints, with their numbers."""
    lines = [_line(*entry) for entry in enumerate(shell.session.constraints, start=1)]
    shell.paper.write_all(lines or [" THERE ARE NO CONSTRAINTS."])


def _line(number: int, equation: str) -> str:
    return f" CONSTRAINT{number:4d}:  {equation}"
