"""What MIGRAD, HESSE, SIMPLEX, SEEK and IMPROVE print, and at which level."""

from collections.abc import Iterator

from minuit_shell.engine.events import (
    Debug,
    Eigenvalues,
    MigradIteration,
    MigradStarted,
    Milestone,
    SeekEnded,
    SeekStarted,
    SimplexCycle,
    SimplexStarted,
)
from minuit_shell.language.fortran_fields import exponential, fixed, integer
from minuit_shell.printout.matrices import eigenvalue_block, matrix_block
from minuit_shell.printout.narrator import Narrator, say, tells
from minuit_shell.printout.tables import Table, parameter_table, status_lines

say(Milestone.MIGRAD_STALLED, 1, " MIGRAD FAILS TO FIND IMPROVEMENT", quiet_if_nested=True)
say(
    Milestone.MIGRAD_MACHINE_ACCURACY,
    0,
    " MACHINE ACCURACY LIMITS FURTHER IMPROVEMENT.",
    quiet_if_nested=True,
)
say(
    Milestone.MIGRAD_STRATEGY_RAISED,
    0,
    " MIGRAD FAILS WITH STRATEGY=0.   WILL TRY WITH STRATEGY=1.",
)
say(Milestone.MIGRAD_AT_MINIMUM, 0, "", " MIGRAD MINIMIZATION HAS CONVERGED.", quiet_if_nested=True)
say(Milestone.MIGRAD_VERIFYING, 0, "", " MIGRAD WILL VERIFY CONVERGENCE AND ERROR MATRIX.")
say(Milestone.MIGRAD_CALL_LIMIT, 0, " CALL LIMIT EXCEEDED IN MIGRAD.")
say(Milestone.MIGRAD_FAILED, 0, " MIGRAD TERMINATED WITHOUT CONVERGENCE.", quiet_if_nested=True)
say(Milestone.HESSE_STARTED, 2, "   START COVARIANCE MATRIX CALCULATION.")
say(Milestone.HESSE_FAILED, 0, "  MNHESS FAILS AND WILL RETURN DIAGONAL MATRIX.")
say(Milestone.SIMPLEX_CONVERGED, 0, " SIMPLEX MINIMIZATION HAS CONVERGED.")
say(Milestone.SIMPLEX_CALL_LIMIT, 0, " SIMPLEX TERMINATES WITHOUT CONVERGENCE.")
say(Milestone.IMPROVE_STARTED, 0, "", " START ATTEMPT NO. 1 TO FIND NEW MINIMUM")
say(Milestone.IMPROVE_BAD_MATRIX, 1, " IMPROVE NEEDS AN ACCURATE, POSITIVE-DEFINITE MATRIX.")
say(Milestone.IMPROVE_FOUND_LOWER, 0, " AN IMPROVEMENT ON THE PREVIOUS MINIMUM HAS BEEN FOUND")
say(Milestone.IMPROVE_RETURNED, 1, " IMPROVE HAS RETURNED TO REGION OF ORIGINAL MINIMUM")
say(
    Milestone.IMPROVE_NEW_MINIMUM,
    0,
    "",
    " IMPROVE HAS FOUND A TRULY NEW MINIMUM",
    " " + "*" * 37,
    "",
)


@tells(MigradStarted)
def _migrad_started(narrator: Narrator, event: MigradStarted) -> Iterator[str]:
    if narrator.nested_level >= 1:
        yield (
            f" START MIGRAD MINIMIZATION.  STRATEGY{narrator.session.strategy:2d}."
            f"  CONVERGENCE WHEN EDM .LT.{exponential(event.edm_goal, 9, 2)}"
        )


@tells(Milestone.MIGRAD_PASS)
def _migrad_pass(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.nested_level >= 1:
        yield from parameter_table(narrator.session, Table.DERIVATIVES)
    if narrator.nested_level >= 2:
        yield from matrix_block(narrator.session, with_covariance=False)


@tells(MigradIteration)
def _migrad_iteration(narrator: Narrator, event: MigradIteration) -> Iterator[str]:
    if narrator.nested_level >= (2 if event.number % 10 == 1 else 3):
        narrator.session.controls.refresh_errors()
        yield from parameter_table(narrator.session, Table.DERIVATIVES)


@tells(Milestone.MIGRAD_UPDATED)
def _migrad_updated(narrator: Narrator, _: object) -> Iterator[str]:
    readout = narrator.session.readout
    if narrator.nested_level >= 3 or Debug.MATRIX_UPDATE in readout.debug:
        yield f" RELATIVE CHANGE IN COV. MATRIX={fixed(100 * readout.drift, 5, 1)}%"


@tells(Milestone.MIGRAD_ENDED)
def _migrad_ended(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.nested_level >= 0:
        yield from parameter_table(narrator.session, Table.DERIVATIVES)
    if narrator.nested_level >= 1:
        yield from matrix_block(narrator.session)


@tells(Milestone.HESSE_SUCCEEDED)
def _hesse_succeeded(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.level >= 1 and not narrator.session.readout.nested:
        yield " COVARIANCE MATRIX CALCULATED SUCCESSFULLY"


@tells(Milestone.HESSE_COMMAND_ENDED)
def _hesse_ended(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.level >= 0:
        yield from parameter_table(narrator.session, Table.INTERNAL)
    if narrator.level >= 1:
        yield from matrix_block(narrator.session)


@tells(Eigenvalues)
def _eigenvalues(narrator: Narrator, event: Eigenvalues) -> Iterator[str]:
    warnings = narrator.session.messages.printing.warnings
    alarming = warnings and not event.surely_positive and event.values[0] <= 0
    if event.requested or alarming or narrator.level >= 2:
        yield from eigenvalue_block(event.values)


@tells(SimplexStarted)
def _simplex_started(narrator: Narrator, event: SimplexStarted) -> Iterator[str]:
    if narrator.level >= 0:
        goal = exponential(event.edm_goal, 10, 2)
        yield f" START SIMPLEX MINIMIZATION.    CONVERGENCE WHEN EDM .LT.{goal}"


@tells(Milestone.SIMPLEX_FLAT)
def _simplex_flat(narrator: Narrator, _: object) -> Iterator[str]:
    count = integer(len(narrator.session.readout.free), 3)
    yield f"   FUNCTION VALUE DOES NOT SEEM TO DEPEND ON ANY OF THE{count} VARIABLE PARAMETERS."
    yield f"{'':10}VERIFY THAT STEP SIZES ARE BIG ENOUGH AND CHECK FCN LOGIC."
    yield from (" " + "*" * 79, " " + "*" * 79, "")


@tells(SimplexCycle)
def _simplex_cycle(narrator: Narrator, event: SimplexCycle) -> Iterator[str]:
    if narrator.level >= (3 if event.number % 10 else 2):
        yield from parameter_table(narrator.session)


@tells(SeekStarted)
def _seek_started(narrator: Narrator, event: SeekStarted) -> Iterator[str]:
    if narrator.level >= 1:
        yield " MNSEEK: MONTE CARLO MINIMIZATION USING METROPOLIS ALGORITHM"
        yield (
            f" TO STOP AFTER{integer(event.patience, 6)} SUCCESSIVE FAILURES,"
            f" OR{integer(10 * event.patience, 7)} STEPS"
        )
        yield f" MAXIMUM STEP SIZE IS{fixed(event.width, 9, 3)} ERROR BARS."
    yield from _seek_improved(narrator, event)


@tells(Milestone.SEEK_IMPROVED)
def _seek_improved(narrator: Narrator, _: object) -> Iterator[str]:
    if narrator.level >= 2:
        yield from parameter_table(narrator.session, Table.INTERNAL)


@tells(SeekEnded)
def _seek_ended(narrator: Narrator, event: SeekEnded) -> Iterator[str]:
    if narrator.level >= 2:
        yield f" MNSEEK:{integer(event.failures, 5)} SUCCESSIVE UNSUCCESSFUL TRIALS."
    if narrator.level >= 1:
        yield from parameter_table(narrator.session, Table.INTERNAL)
    elif narrator.level == 0:
        yield from status_lines(narrator.session)


_AUTOMATIC_TABLE_LEVELS = {
    Milestone.SIMPLEX_BUILT: 1,
    Milestone.SIMPLEX_ENDED: 0,
    Milestone.SCAN_ENDED: 0,
    Milestone.VALUE_REPLACED: 0,
    Milestone.FREE_SET_CHANGED: 2,
    Milestone.IMPROVE_ENDED: None,
}


@tells(*_AUTOMATIC_TABLE_LEVELS)
def _automatic_table(narrator: Narrator, milestone: Milestone) -> Iterator[str]:
    least_level = _AUTOMATIC_TABLE_LEVELS[milestone]
    if least_level is None or narrator.level >= least_level:
        yield from parameter_table(narrator.session)
