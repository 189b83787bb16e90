"""Read-only pictures of the parameters."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.results import MinosError
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.session.names import Names

Key = str | int  # a parameter's name, or its number
_Columns = Array | list[float] | dict[int, float]  # indexed by parameter number, less one


class State(StrEnum):
    VARIABLE = "variable"
    FIXED = "fixed"
    CONSTANT = "constant"


class Parameter(NamedTuple):
    number: int
    name: str
    value: float
    error: float  # 0 unless variable
    lower: float | None
    upper: float | None
    state: State
    minos: MinosError
    at_limit: bool


class UnknownParameterError(InputError, KeyError):
    """No parameter has that name or number."""


def numbers_named(name: str, names: Mapping[int, str]) -> list[int]:
    """The parameters of that name. Case counts only where it tells two apart."""
    wanted = name.strip()
    if isinstance(names, Names):
        alike = names.alike(name)
    else:
        alike = [number for number, own in names.items() if own.strip().lower() == wanted.lower()]
    if len(alike) < 2:
        return alike
    return [number for number in alike if names[number].strip() == wanted] or alike


def resolve(key: Key, names: Mapping[int, str]) -> int:
    """The number of the one defined parameter that a name or number stands for."""
    if not isinstance(key, str):
        if not hasattr(key, "__index__"):
            raise UnknownParameterError(f"a parameter goes by its name or its number, not {key!r}")
        number = operator.index(key)
        if number not in names:
            hint = "SHOW PARAMETERS lists those that are" if number > 0 else "numbers start at 1"
            raise UnknownParameterError(f"parameter {number} is not defined; {hint}")
        return number
    matches = numbers_named(key, names)
    if not matches:
        raise UnknownParameterError(
            f"no parameter is named {key}{did_you_mean(key, names.values())}"
        )
    if len(matches) > 1:
        raise InputError(
            f"parameters {matches[0]} and {matches[1]} are both named {key}; use a number"
        )
    return matches[0]


def minos_errors_of(parameters: Iterable[Parameter]) -> dict[str, MinosError]:
    return {p.name: p.minos for p in parameters if p.minos != MinosError()}


class ByParameter(Mapping[str, float]):
    """One number for each parameter: by name, by parameter number, or as an array in that order."""

    def __init__(self, parameters: Sequence[Parameter], entries: Iterable[float]) -> None:
        self._names = Names({parameter.number: parameter.name for parameter in parameters})
        columns = (number - 1 for number in self._names)
        self._entries: _Columns = dict(zip(columns, entries, strict=True))

    def __getitem__(self, key: Key) -> float:
        return float(self._entries[resolve(key, self._names) - 1])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names.values())

    def __len__(self) -> int:
        return len(self._names)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._in_order(), dtype=dtype or np.float64)

    def __repr__(self) -> str:
        return repr(dict(zip(self, self._in_order(), strict=True)))

    def _in_order(self) -> list[float]:
        return [float(self._entries[number - 1]) for number in self._names]


def by_columns(names: Names, entries: _Columns) -> ByParameter:
    """From entries laid out as the FCN's point is, without a step for each parameter."""
    made = ByParameter.__new__(ByParameter)
    made._names, made._entries = names.frozen(), entries
    return made
