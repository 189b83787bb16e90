"""The SAVE file: a command file that rebuilds a fit, between a first and a last line of its own."""

import itertools
import math
import os
import re
from collections.abc import Iterator, Sequence

from minuit_shell.engine.arithmetic import Precision
from minuit_shell.engine.covariance import rising_matrix
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError, Place
from minuit_shell.language.cards import Card, is_card, read_card
from minuit_shell.language.fields import as_field, quote, read_number
from minuit_shell.language.fortran_fields import exponential, integer, text
from minuit_shell.language.text import PipedLines, first_line, read_file
from minuit_shell.session.constraints import equation
from minuit_shell.session.definition import default_step
from minuit_shell.session.runner import Runner, Snapshot

FORMAT_VERSION = 2  # which adds DATA, SELECT and MODEL. A fit without them is saved in format 1
_FIRST_LINE = "# minuit-shell SAVE file, format "
_LAST_LINE = "# end of SAVE file"
_INTERNAL = " # internal "
_CHECKSUM = "# checksum of the rows: "
_ESTIMATED = "# ERRORDEF is estimated from the scatter"
_PER_ROW = 4
_PER_CLASSIC_ROW = 7


def save_records(state: Snapshot, folder: str = "") -> list[str]:
    """Data within the `folder` of the file are named from there, so that both may be moved."""
    model = list(_model_records(state, folder))
    settings, parameters = state.fit.settings, state.fit.parameters
    epsilon = settings.precision.epsilon
    return [
        f"{_FIRST_LINE}{FORMAT_VERSION if model else 1}",
        *([] if state.title is None else [f"SET TITLE {''.join(as_field(state.title))}"]),
        "PARAMETERS",
        *(_card(state.fit, number, name) for number, name in sorted(state.names.items())),
        "",
        *model,
        # The first tells a likelihood from a chi-square, if SET CONFIDENCE has changed the level.
        *(f"SET ERRORDEF {u!r}" for u in dict.fromkeys([state.sigma_errordef, settings.errordef])),
        f"SET STRATEGY {settings.strategy}",
        *([] if settings.precision == Precision() else [f"SET EPSMACHINE {epsilon!r}"]),
        *([f"FIX {' '.join(map(str, parameters.fixed))}"] if parameters.fixed else []),
        *(f"CONSTRAIN {equation(each, state.names)}" for each in parameters.constraints),
        *matrix_records(state),
        _LAST_LINE,
    ]


def data_file_of(state: Snapshot) -> tuple[str, str] | None:
    """The path and the object, if the FCN is a model whose data can be read again."""
    return (
        state.dataset.selection.table.location if state.dataset and state.definition.model else None
    )


def _model_records(state: Snapshot, folder: str) -> Iterator[str]:
    model, location = state.definition.model, data_file_of(state)
    if model and location and state.dataset:
        source = "".join(location)
        yield f"DATA {quote(source.removeprefix(os.path.join(folder, '')))}"
        if condition := state.dataset.selection.text:
            yield f"SELECT {condition}"
        yield from (f"MODEL {model.statement.text}", f"{_CHECKSUM}{model.checksum}")
        if not (model.has_errors or state.errordef_is_given):
            yield _ESTIMATED


def finish_model(runner: Runner, lines: Sequence[Place]) -> bool:
    """Restore what the commands do not. False if the data are no longer those that were fitted."""
    model, texts = runner.function.definition.model, [line.text.strip() for line in lines]
    checksum = next((text for text in texts if text.startswith(_CHECKSUM)), None)
    if not (model and checksum and runner.dataset):
        return True
    runner.dataset = runner.dataset._replace(created=frozenset(model.statement.parameters))
    if not model.has_errors:
        levels = (read_number(t.split()[-1]) for t in texts if t.startswith("SET ERRORDEF"))
        runner.usual_errordef = next(levels, None) or runner.fit.errordef
        runner.errordef_is_given = _ESTIMATED not in texts
    if checksum != f"{_CHECKSUM}{model.checksum}":
        runner.fit.matrix.forget()
        return False
    return True


def matrix_records(state: Snapshot) -> Iterator[str]:
    fit = state.fit
    if not (fit.matrix.quality and fit.free) or not math.isfinite(fit.matrix.elements.sum()):
        return
    quality = Quality.FORCED if fit.matrix.shifted else fit.matrix.quality
    yield f"SET COVARIANCE {len(fit.free)} {quality:d}"
    # A card puts its parameter on the rising branch of the sine, so the matrix must follow.
    for slot, row in enumerate(rising_matrix(fit).tolist()):
        fields = [f"{element:25.16E}" for element in row[: slot + 1]]
        yield from ("".join(fields[i : i + _PER_ROW]) for i in range(0, len(fields), _PER_ROW))


def classic_records(state: Snapshot) -> tuple[list[str], list[str]]:
    """All the records that MINUIT 96.03 would write, and those of them that hold the matrix."""
    fit, matrix = state.fit, []
    if fit.parameters.constraints:
        raise InputError("the classic records cannot hold constraints; SAVE to a file of ours")
    if fit.matrix.quality and fit.free:
        rows = enumerate(rising_matrix(fit).tolist(), start=1)
        fields = [exponential(element, 11, 4) for size, row in rows for element in row[:size]]
        starts = range(0, len(fields), _PER_CLASSIC_ROW)
        matrix = [f"SET COVARIANCE{integer(len(fit.free), 6)}"]
        matrix += ["".join(fields[start : start + _PER_CLASSIC_ROW]) for start in starts]
    cards = [_classic_card(fit, number, name) for number, name in sorted(state.names.items())]
    title = text(")UNDEFINED" if state.title is None else state.title, 50)
    return ["SET TITLE ", title, "PARAMETERS", *cards, " ", *matrix], matrix


def _classic_card(fit: Fit, number: int, name: str) -> str:
    variable = fit.parameters.find(number)
    error = variable.error if variable and number not in fit.parameters.fixed else 0.0
    numbers = [float(fit.parameters.values[number - 1]), error]
    if variable and variable.bounds.limited:
        if not variable.bounds.periodic:
            raise InputError(f"the classic records cannot hold the one-sided limit of {name}")
        numbers += [variable.bounds.lower, variable.bounds.upper]
    shown = text(name.replace("'", "`"), 10)  # an apostrophe would end it
    return f" {integer(number, 5)}'{shown}'{''.join(exponential(n, 13, 5) for n in numbers)}"


def read_whole(path: str) -> Iterator[Place]:
    """The lines of a command file. If it is a SAVE file, it must be whole and of a known format."""
    lines = read_file(path)
    first = next(lines, None)
    if first is None:
        return lines
    if not is_marked(first):
        again = itertools.chain([first], lines)
        return PipedLines(again) if isinstance(lines, PipedLines) else again
    return iter(_checked([first, *lines]))


def is_marked(first: Place) -> bool:
    """Whether a first line is that of our SAVE files, or what a cut may have left of it."""
    start = first.text.strip()[: len(_FIRST_LINE)]
    return bool(start) and _FIRST_LINE.startswith(start)


def _checked(lines: Sequence[Place]) -> Sequence[Place]:
    version = re.match(re.escape(_FIRST_LINE) + r"(\d{1,9})", lines[0].text.strip())
    if version is None and len(lines) > 1:  # a comment that merely begins like ours
        return lines
    if version and int(version[1]) > FORMAT_VERSION:
        raise InputError(f"format {version[1]} needs a later release of minuit-shell", lines[0])
    if not any(line.text.strip() == _LAST_LINE for line in lines):
        raise InputError(f"this SAVE file is cut off: it lacks the line '{_LAST_LINE}'", lines[-1])
    return lines


def _card(fit: Fit, number: int, name: str) -> str:
    numbers, comment = [fit.parameters.values.item(number - 1)], ""
    if variable := fit.parameters.find(number):
        value = variable.bounds.clip(numbers[0])
        usable = 0 < variable.error < math.inf  # a step of 0 would come back as a constant
        numbers = [value, variable.error if usable else default_step(value)]
        if variable.bounds.limited:
            numbers += [variable.bounds.lower, variable.bounds.upper]
            if number not in fit.parameters.fixed:
                comment = f"{_INTERNAL}{_on_rising_branch(variable)!r}"
    shown, exact = as_field(name)
    return f"{number:6d} {shown:12} {' '.join(map(repr, numbers))}{exact}{comment}"


def _on_rising_branch(variable: Variable) -> float:
    if not variable.bounds.periodic:
        return variable.internal if variable.slope >= 0 else -variable.internal
    angle = math.remainder(variable.internal, math.tau)
    return angle if abs(angle) <= math.pi / 2 else math.copysign(math.pi, angle) - angle


def finish_loading(runner: Runner, lines: Sequence[Place]) -> None:
    """Check what the lines of a SAVE file have built, and put each point back where it was."""
    fit = runner.fit
    has_matrix = fit.matrix.quality and fit.free
    if has_matrix and not fit.matrix.elements.diagonal().all() and not is_marked(lines[0]):
        raise InputError("this SAVE file is cut off: its matrix is not complete", lines[-1])
    # A definition steps off a limit. That is undone, unless the card has been edited.
    for card, internal in _internal_values(lines):
        variable = fit.parameters.find(card.number)
        if variable and abs(variable.bounds.external(internal) - card.value) <= 1e-6 * card.step:
            variable.internal = internal
            fit.parameters.set_value(variable, card.value)
    fit.parameters.complete()


def _internal_values(lines: Sequence[Place]) -> Iterator[tuple[Card, float]]:
    """The cards that give an internal value in their comment, and those values.

    Near a limit the external value does not tell the internal one, on which the matrix depends.
    """
    for line in lines:
        _, mark, comment = line.text.rpartition(_INTERNAL)
        internal = read_number(comment) if mark and is_card(line.text) else None
        if internal is not None and math.isfinite(internal) and (card := read_card(line)):
            yield card, internal


def is_save_file(path: str) -> bool:
    """One of ours. Though a run has read it, a later state of the fit may take its place."""
    first = first_line(path)
    return first is not None and is_marked(first)
