"""PROFILE, PLOT and SET CONFIDENCE."""

import os

from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.interpreter.declaration import Argument, Group, Kind
from minuit_shell.interpreter.registry import command
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fields import file_name
from minuit_shell.plots.gallery import Subject

_SHORTEST_WORD = 3
_SUBJECTS = tuple(subject.name for subject in Subject)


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
    """Draw the latest SCAN, PROFILE or CONTOURS, the CORRELATIONS, or a model's FIT.

    The picture goes to the terminal, or to a file whose name ends in .png, .pdf or .svg; files
    need matplotlib. Contours of one pair of parameters, from MNCONTOUR at several error levels,
    are drawn together, each with its confidence level. FIT has the data, the curve with its
    band of one error, each term of a sum, and the pulls.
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

        screen = screen_for(shell.paper.stream, shell.session.messages.printing.page_width)
        shell.paper.write_all(line for picture in pictures for line in draw(picture, screen))
    if (subject or shell.gallery.latest) is Subject.CORRELATIONS:
        if shell.session.covariance_status is not Quality.ACCURATE:
            shell.note("the covariance matrix is not accurate; try HESSE")
    elif subject is Subject.FIT:
        shell.note_doubts()
    elif shell.gallery.is_stale(subject):
        shell.note("the fit has changed since these points were computed")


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
