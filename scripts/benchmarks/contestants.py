"""One whole fit by each program: construction, MIGRAD and HESSE, with default settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from problems import Problem

if TYPE_CHECKING:  # a process that is timed as a whole must import only its own program
    from iminuit import Minuit

    from minuit_shell import Session


def our_start(problem: Problem) -> Session:
    from minuit_shell import Session

    session = Session(problem.fcn, fcn_many=problem.fcn_many)
    for place, value in enumerate(problem.start):
        name = problem.names[place] if problem.names else f"x{place}"
        session.define(name, value, problem.step, *problem.limits or ())
    return session


def our_fit(problem: Problem) -> Session:
    session = our_start(problem)
    session.migrad()
    session.hesse()
    return session


def their_fit(problem: Problem) -> Minuit:
    from iminuit import Minuit

    fit = Minuit(problem.fcn, *problem.start if problem.names else [problem.start])
    fit.errors = problem.step
    if problem.limits:
        fit.limits = problem.limits
    fit.migrad()
    fit.hesse()
    return fit
