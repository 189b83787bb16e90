"""Fitting a formula to data. The work is imported on first use, to spare other jobs the time."""

from minuit_shell.errors import InputError
from minuit_shell.interpreter.declaration import Argument, Group, Kind
from minuit_shell.interpreter.journal import Reference
from minuit_shell.interpreter.parsing import text_argument
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fields import unquote
from minuit_shell.session.goodness import count_residuals

SOURCE = Argument("file[:object]", Kind.PATH)
CONDITION = Argument("condition", Kind.TEXT, "all rows")
FORMULA = Argument("y [+- e] = formula", Kind.TEXT, choices=("POISSON", "EVENTS"))


@command("DATa", SOURCE, group=Group.DATA, example="DATA spectrum.csv")
def data(shell: Shell, source: str) -> None:
    """Read a table, a histogram or an ntuple for MODEL to fit.

    A text table's columns are named by its header, and are also col1, col2 and so on; without a
    header the first three are x, y and dy. An object in an HBOOK or ROOT file is named as in
    run.hbook:10 or run.root:dir/name. A histogram or profile has the columns x, y, dy and dx.
    The file is looked for beside the command file, and then in the current folder.
    """
    from minuit_shell.models.sources import read_source
    from minuit_shell.printout.of_models import table_lines
    from minuit_shell.session.modelling import use_table

    if not source:
        raise InputError("DATA needs a file name, as in DATA spectrum.csv")
    table = read_source(unquote(source), [shell.inputs.folder], shell.note)
    _note_all(shell, use_table(shell.session.runner, table))
    assert table.location is not None
    shell.recorder.journal.restate(shell.call.line, Reference("DATA", *table.location))
    if shell.level >= 0:
        shell.paper.write_all(table_lines(table))


@command("SELect", CONDITION, group=Group.DATA, example="SELECT 2.8 < mass < 3.4")
def select(shell: Shell, _condition: str) -> None:
    """Keep only the rows in which a condition holds.

    It replaces any earlier condition. Beside the arithmetic of MODEL there are < <= > >= == !=,
    and, or, not, and finite(column), which is false where a number is missing.
    """
    from minuit_shell.printout.of_models import selection_line
    from minuit_shell.session.modelling import use_selection

    with shell.pointing_into(condition := _formula(shell)):
        selection, notes = use_selection(shell.session.runner, condition)
    _note_all(shell, notes)
    if shell.level >= 0:
        shell.paper.write(selection_line(selection))


@command("MODel", FORMULA, group=Group.DATA, example="MODEL y +- dy = a*exp(-x/tau) + b")
def model(shell: Shell, _formula_text: str) -> None:
    """Make the FCN from a formula and the data.

    MODEL y +- e = f is a chi-square. MODEL y = f is one with unknown errors: each minimisation then
    sets ERRORDEF to FCN/ndf, unless you have set it. MODEL POISSON n = f fits counts, and MODEL
    EVENTS x = f single events, with f events expected per unit of x between SELECT's bounds.

    A name that is no column, function or pi is a parameter. A new one gets its start value and step
    from the data. The functions are those of PROPAGATE.
    """
    from minuit_shell.interpreter.loading import unheard
    from minuit_shell.printout.of_models import model_lines
    from minuit_shell.session.modelling import use_model

    session = shell.session
    if not (text := _formula(shell)):
        raise InputError("MODEL needs a formula, as in MODEL y +- dy = a + b*x")
    with shell.pointing_into(text), unheard(session):
        new, notes = use_model(session.runner, text)
    _note_all(shell, notes)
    if shell.level >= 0 and (made := session.runner.function.definition.model):
        shell.paper.write_all(model_lines(made, [p for p in session.parameters if p.number in new]))


@command("SHOw FIT")
def show_fit(shell: Shell) -> None:
    """Show the chi-square, its degrees of freedom and its probability."""
    from minuit_shell.printout.of_models import goodness_lines, model_lines

    session = shell.session
    fval, made = session.evaluate(), session.runner.function.definition.model
    count_residuals(session.runner)
    if goodness := session.goodness:
        shell.paper.write_all(goodness_lines(goodness))
    elif made and not made.has_residuals:
        shell.paper.write(*model_lines(made), " IT HAS NO CHI-SQUARE; TOYS GIVES A PROBABILITY.")
    else:
        lack = (
            "TELLS NEITHER ITS residuals NOR ITS ndata"
            if abs(fval) < float("inf")
            else "IS NOT FINITE"
        )
        shell.paper.write(f" THERE IS NO CHI-SQUARE, SINCE THE FCN {lack}.")
    if doubt := next((finding for finding in session.findings if finding.serious), None):
        shell.note(doubt.message)


@command(
    "TOYs",
    Argument("count", Kind.WHOLE, "1000"),
    Argument("seed", Kind.WHOLE, "1"),
    group=Group.DATA,
    example="TOYS 1000",
    undoable=False,
)
def toys(shell: Shell, count: int, seed: int) -> None:
    """Draw data sets from the fitted model, fit each, and compare with the errors.

    It gives each parameter's bias, pulls and coverage, and the share of toys that fit worse than
    the data. The fit itself stays. Workers share the toys, and do not change the figures. After
    Ctrl-C the figures are those of the toys so far.
    """
    from minuit_shell.printout.of_models import toy_lines
    from minuit_shell.session.toys import run_toys

    runner = shell.session.runner
    earlier = runner.toys
    try:
        done = run_toys(shell.session, count or 1000, seed or 1)
    except KeyboardInterrupt:
        if runner.toys and runner.toys is not earlier:
            shell.recorder.journal.add(f"TOYS {runner.toys.count} {runner.toys.seed}")
            shell.paper.write_all(toy_lines(runner.toys))
        raise
    shell.paper.write_all(toy_lines(done))
    if done.failed > done.count / 20:
        shell.note("so many toys have failed that the figures of the rest may be biased")
    shell.note_doubts()


def _note_all(shell: Shell, notes: list[str]) -> None:
    for note in notes:
        shell.note(note)


def _formula(shell: Shell) -> str:
    """The rest of the line, in which != begins no comment."""
    line = shell.call.line
    masked = line._replace(text=line.text.replace("!=", "<>"))
    rest = text_argument(masked)
    start = masked.text.index(rest, line.indentation + len("SEL")) if rest else 0
    return line.text[start : start + len(rest)]
