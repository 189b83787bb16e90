"""PROFILE, PLOT and SET CONFIDENCE."""

from __future__ import annotations

import os

from minuit_shell.commands.declaration import Argument, Group, Kind
from minuit_shell.commands.registry import command
from minuit_shell.commands.shell import Shell
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.language.fields import file_name
from minuit_shell.plots.gallery import Subject
from minuit_shell.printout import of_profiles  # noqa: F401  (it registers its lines)
from minuit_shell.printout.fortran import general

_SHORTEST_WORD = 3
_LEAST_PERCENTAGE = 50  # a smaller number above 1 was probably meant as standard deviations
_SUBJECTS = tuple(subject.name for subject in Subject)


@command(
    "PROFile",
    Argument("parameter", Kind.FREE),
    Argument("points", Kind.WHOLE, "21"),
    Argument("from", default="2.5 errors below"),
    Argument("to", default="2.5 errors above"),
    group=Group.ANALYSIS,
    example="PROFILE 1 21 -2 2",
)
def profile(shell: Shell, number: int, points: int, start: float, end: float) -> None:
    """Scan a parameter, with the others minimised at each point.

    It lists the points, and where the FCN has risen by ERRORDEF. The fit stays as it was.
    PLOT draws the result.
    """
    if not number:
        raise InputError("name the parameter to profile, as in PROFILE 1")
    found = shell.session.profile(number, points or 21, (start, end) if start != end else None)
    if found.found_lower:
        best = f"{shell.session.table.names[number]} = {found.minimum[0]:.7g}"
        shell.note(f"the profile is lower than the fit at {best}; run MIGRAD from there")
    if failures := int((~found.converged).sum()):
        shell.note(f"{failures} of the points did not converge; the true profile may be lower")


def _check_picture_file(_shell: Shell, rest: str) -> None:
    if path := _subject_and_file(rest)[1]:
        from minuit_shell.plots.files import check_picture_file

        check_picture_file(path)


@command(
    "PLOt",
    Argument("[picture] file", Kind.PATH, "the latest, in the terminal", choices=_SUBJECTS),
    group=Group.ANALYSIS,
    example="PLOT CONTOURS fit.pdf",
    check_destination=_check_picture_file,
)
def plot(shell: Shell, rest: str) -> None:
    """Draw the latest SCAN, PROFILE or CONTOURS, or the CORRELATIONS.

    The picture goes to the terminal, or to a file whose name ends in .png, .pdf or .svg; files
    need matplotlib. Contours of one pair of parameters, from MNCONTOUR at several error levels,
    are drawn together, each with its confidence level.
    """
    from minuit_shell.plots import subjects

    subject, path = _subject_and_file(rest)
    pictures = subjects.pictures_of(shell.gallery, subject)
    if path:
        from minuit_shell.plots.files import save_pictures

        save_pictures(pictures, path, shell.session.title or "")
        if shell.level >= 0:
            shell.paper.write(f" PICTURE WRITTEN TO {path}")
    else:
        from minuit_shell.plots.terminal import draw, screen_for

        screen = screen_for(shell.paper.stream, shell.session.printing.page_width)
        shell.paper.write_all(line for picture in pictures for line in draw(picture, screen))
    if (subject or shell.gallery.latest) is Subject.CORRELATIONS:
        if shell.session.covariance_status is not Quality.ACCURATE:
            shell.note("the covariance matrix is not accurate; try HESSE")
    elif shell.gallery.is_stale(subject):
        shell.note("the fit has changed since these points were computed")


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


def _subject_and_file(rest: str) -> tuple[Subject | None, str]:
    word, after = [*rest.split(maxsplit=1), "", ""][:2]
    for subject in Subject:
        spelled = f"{subject.name}S".startswith(word.upper())
        if spelled and len(word) >= _SHORTEST_WORD:
            return subject, file_name(after)
    if rest and not os.path.splitext(file_name(rest))[1]:
        hint = did_you_mean(word, _SUBJECTS) or f"; PLOT draws {', '.join(_SUBJECTS)}"
        raise InputError(f"{word[:40]} is no picture, and no .png, .pdf or .svg file{hint}")
    return None, file_name(rest)
