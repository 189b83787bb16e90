"""Telling the forms of FCN apart by their arguments."""

import inspect
import numbers
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

UserCallable = Callable[..., Any]

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


class Form(Enum):
    ARRAY = auto()  # fcn(x)
    UNPACKED = auto()  # fcn(*x)
    NAMED = auto()  # fcn(mean, width=1.0)
    FIVE_ARGUMENTS = auto()  # fcn(npar, gin, f, par, iflag)


class NamedArgument(NamedTuple):
    name: str
    default: float | None = None
    limits: tuple[float, float] | None = None
    by_keyword: bool = False


class Signature(NamedTuple):
    form: Form
    arguments: tuple[NamedArgument, ...] = ()


def signature_of(function: UserCallable) -> Signature:
    declared = getattr(function, "_parameters", None)  # how iminuit's cost objects name theirs
    if isinstance(declared, Mapping) and declared:
        named = (NamedArgument(name, limits=limits) for name, limits in declared.items())
        return Signature(Form.NAMED, tuple(named))
    if names := _plain_names(function):
        if _looks_classic(names):
            return Signature(Form.FIVE_ARGUMENTS)
        return _by_name_or_array(tuple(map(NamedArgument, names)))
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # compiled code may have no signature
        return Signature(Form.ARRAY)
    if _looks_classic([p.name for p in parameters if p.kind in _POSITIONAL]):
        return Signature(Form.FIVE_ARGUMENTS)
    arguments = _fit_arguments(parameters)
    if not arguments and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return Signature(Form.UNPACKED)
    return _by_name_or_array(arguments)


def _plain_names(function: UserCallable) -> list[str]:
    """The arguments of an undecorated function with no defaults and no stars; otherwise none.

    Most FCNs are such, and `inspect.signature` takes a twentieth of a small fit.
    """
    if not inspect.isfunction(function) or function.__defaults__ or vars(function):
        return []
    code = function.__code__
    if code.co_kwonlyargcount or code.co_flags & inspect.CO_VARARGS:
        return []
    return list(code.co_varnames[: code.co_argcount])


def _by_name_or_array(arguments: tuple[NamedArgument, ...]) -> Signature:
    if len(arguments) == 1 and arguments[0].default is None and not arguments[0].by_keyword:
        return Signature(Form.ARRAY)
    return Signature(Form.NAMED, arguments)


def _looks_classic(names: list[str]) -> bool:
    """Five arguments might be five parameters, so the first or the last name must give it away."""
    if len(names) != 5:
        return False
    first, last = (name.lower().strip("_") for name in (names[0], names[-1]))
    return first.startswith(("npar", "n_par", "ndim")) or "flag" in last or last.endswith("flg")


def _fit_arguments(parameters: list[inspect.Parameter]) -> tuple[NamedArgument, ...]:
    """Arguments whose default is no number, such as ``data=DATA``, are left at that default."""
    arguments, skipped = [], False
    for parameter in parameters:
        default = parameter.default
        numeric = isinstance(default, numbers.Real) and not isinstance(default, bool)
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if numeric or default is parameter.empty:
            by_keyword = skipped or parameter.kind not in _POSITIONAL
            start = float(default) if numeric else None
            arguments.append(NamedArgument(parameter.name, start, by_keyword=by_keyword))
        else:
            skipped = True
    return tuple(arguments)
