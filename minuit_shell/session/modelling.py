"""DATA, SELECT and MODEL: from a table and a formula to the session's FCN and parameters."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.fcn.signature import Form, Signature
from minuit_shell.models.costs import Model, model_of
from minuit_shell.models.samples import take_sample
from minuit_shell.models.selection import Selection, select
from minuit_shell.models.starts import estimate
from minuit_shell.models.statements import read_model
from minuit_shell.models.table import Table
from minuit_shell.session.dataset import Dataset
from minuit_shell.session.model_function import ModelFunction, ModelGuard
from minuit_shell.session.runner import Runner
from minuit_shell.session.starts import read_starts
from minuit_shell.session.views import State, resolve


def use_table(runner: Runner, table: Table) -> list[str]:
    """Any model goes on with the new data, if it can. Here and below, the texts are notes."""
    before, model = runner.dataset, runner.function.definition.model
    selection, notes = select(table), []
    if before and before.selection.text:
        notes.append(f"all rows of the new data count; SELECT {before.selection.text} is dropped")
    if model:
        try:
            notes += _carry_over(runner, model, selection)
        except InputError as error:
            runner.use(Definition())
            notes.append(f"the model is dropped, as it does not suit the new data: {error}")
    runner.dataset = Dataset(selection, before.created if before else frozenset())
    return notes


def use_selection(runner: Runner, condition: str) -> tuple[Selection, list[str]]:
    dataset, model = _dataset(runner), runner.function.definition.model
    selection = select(dataset.selection.table, condition)
    notes = _carry_over(runner, model, selection) if model else []
    runner.dataset = dataset._replace(selection=selection)
    return selection, notes


def use_model(
    runner: Runner, text: str, starts: Mapping[str, float] | None = None
) -> tuple[list[int], list[str]]:
    """Make a model the FCN, and give the numbers of its new parameters. Some may have `starts`."""
    dataset, table = _dataset(runner), runner.table
    statement, notes = read_model(text, dataset.selection.table, table.names)
    sample, more_notes = take_sample(statement, dataset.selection)
    model, names = model_of(sample), statement.parameters
    known = {p: table.number_of(n) for p, n in enumerate(names) if table.names.exactly(n)}
    values, steps = np.full(len(names), math.nan), np.zeros(0)
    values[list(known)] = [table.values()[number] for number in known.values()]
    for start in read_starts(starts, None, Signature(Form.ARRAY)) if starts else ():
        values[resolve(start.name or "", dict(enumerate(names)))] = start.value
    if len(known) < len(names):
        movable = [p for p, number in known.items() if table.state_of(number) is State.VARIABLE]
        values, steps = estimate(model, values, movable)

    with runner.wholly_or_not_at_all():
        _remove_unused(runner, dataset.created, names)
        notes += _install(runner, model)
        new = [
            runner.define(name, values[place], steps[place] if steps[place] > 0 else None)
            for place, name in enumerate(names)
            if place not in known
        ]
    created = {*dataset.created.intersection(names), *(table.names[number] for number in new)}
    runner.dataset = dataset._replace(created=frozenset(created))
    if not math.isfinite(model.value(values)):
        notes.append("the FCN is not finite at the start values; set others with SET PARAMETER")
    idle = [p.name for p in table.describe() if p.state is State.VARIABLE and p.name not in names]
    if idle and not runner.fit.parameters.constraints:
        notes.append(f"the model does not use {', '.join(idle)}; FIX what is not to vary")
    return new, notes + more_notes


def _dataset(runner: Runner) -> Dataset:
    if runner.dataset is None:
        raise InputError("there are no data yet; read some first, as in DATA spectrum.csv")
    return runner.dataset


def _carry_over(runner: Runner, model: Model, selection: Selection) -> list[str]:
    """The same model on other rows. No name may change sides between columns and parameters."""
    own = model.statement
    statement, _ = read_model(own.text, selection.table, runner.table.names)
    if changed := sorted(set(statement.parameters) ^ set(own.parameters)):
        raise InputError(f"{changed[0]} is a column of only one of the tables")
    sample, notes = take_sample(statement, selection)
    return notes + _install(runner, model_of(sample))


def _remove_unused(runner: Runner, created: frozenset[str], used: Sequence[str]) -> None:
    """What an earlier model or FCN defined for itself would spoil the matrix of this one."""
    table = runner.table
    for number, name in list(table.names.items()):
        if (name in created or number in table.implied) and name not in used:
            table.remove(number)


def _install(runner: Runner, model: Model) -> list[str]:
    """An ERRORDEF of the user's stays if the form does, or if it stands for unknown errors."""
    earlier, errordef = runner.function.definition.model, runner.fit.errordef
    is_first = runner.function.is_missing and not model.has_errors
    stays = (earlier and earlier.form is model.form) or (is_first and runner.errordef_is_given)
    runner.use(ModelFunction(model).definition())
    if not any(isinstance(guard, ModelGuard) for guard in runner.guards):
        runner.guards.append(ModelGuard(runner))
    if stays:
        if is_first:
            runner.give_errordef(errordef)
        return []
    was_given, runner.errordef_is_given = runner.errordef_is_given and errordef != 1, False
    runner.set_errordef(1.0)
    return [f"ERRORDEF is now 1, as this model needs, and no longer {errordef:g}"] * was_given
