"""Fitting a formula to data in one call."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from minuit_shell.api.one_call import Method, descend
from minuit_shell.api.session import Session
from minuit_shell.errors import FormulaError, InputError, Place
from minuit_shell.session.modelling import use_model, use_selection
from minuit_shell.session.result import Result
from minuit_shell.session.starts import Fixed, Limits
from minuit_shell.session.views import Key


def fit(
    model: str,
    data: Any,
    start: Result | Mapping[str, float] | None = None,
    *,
    select: str = "",
    method: Method = "solve",
    limits: Limits | None = None,
    fixed: Fixed | None = None,
    constraints: str | Sequence[str] | None = None,
    minos: bool | Key | Sequence[Key] = False,
) -> Result:
    """Fit a model, written as after MODEL, to the rows of `data` in which `select` holds.

    `data` is a mapping of arrays, a data frame, a UHI histogram, a file as DATA names it, or up to
    three arrays: x, y and dy. Parameters that `start` leaves out start from the data. The other
    keywords are those of `minimize`. What MODEL would note is a warning, and bad input raises
    InputError.
    """
    given = start.values if isinstance(start, Result) else start or {}
    if not (isinstance(model, str) and isinstance(given, Mapping)):
        raise InputError("give the model as text, then the data, then any start values by name")
    session = Session()
    session.use_data(data)
    text = select
    try:
        use_selection(session.runner, select)
        _, notes = use_model(session.runner, text := model, given)
    except FormulaError as error:
        raise InputError(error.cause, Place("<formula>", 1, text, error.column)) from None
    for note in notes:
        warnings.warn(note, stacklevel=2)
    session.start_from(session.result().starts, limits=limits, fixed=fixed, constraints=constraints)
    descend(session, method, None, None)
    if session.readout.free and session.verdict.awaits_hesse():
        session.hesse()
    if session.readout.free and minos:
        session.minos(*([] if minos is True else [minos] if isinstance(minos, Key) else minos))
    return session.result()
