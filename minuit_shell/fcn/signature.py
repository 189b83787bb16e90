"""Telling the forms of FCN apart by their arguments."""

import functools
import inspect
import math
import numbers
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from types import FunctionType
from typing import Annotated, Any, NamedTuple

from minuit_shell.errors import InputError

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
    or_array: bool = False  # a cost's one argument may be an array, as in model(x, p)
    documented: tuple[str, ...] = ()  # the names that a docstring gives to unpacked values


def signature_of(function: UserCallable) -> Signature:
    if names := _plain_names(function):
        return _plain_signature(names)
    if declared := _declared_arguments(function):
        return Signature(Form.NAMED, declared, or_array=len(declared) == 1)
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # compiled code may have no signature
        return _from_docstring(function)
    bound = function.keywords if isinstance(function, functools.partial) else {}
    parameters = [parameter for parameter in parameters if parameter.name not in bound]
    if _looks_classic([p.name for p in parameters if p.kind in _POSITIONAL]):
        return Signature(Form.FIVE_ARGUMENTS)
    arguments = _fit_arguments(parameters, function)
    if not arguments and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return Signature(Form.UNPACKED, documented=_from_docstring(function).documented)
    return _by_name_or_array(arguments)


def gradient_of(fcn: object) -> UserCallable | None:
    """The derivatives that one of iminuit's costs brings along, if it does."""
    grad = getattr(fcn, "grad", None)
    return _CostGradient(fcn) if callable(grad) and getattr(fcn, "has_grad", False) else None


class _CostGradient:
    """It declares the cost's arguments as its own."""

    def __init__(self, cost: Any) -> None:
        self._cost = cost
        self._parameters = dict.fromkeys(a.name for a in signature_of(cost).arguments)

    def __call__(self, *values: Any) -> Any:
        return self._cost.grad(*values)


def _declared_arguments(function: UserCallable) -> tuple[NamedArgument, ...]:
    """As iminuit's costs name them, and as older ones did through `func_code`."""
    declared = getattr(function, "_parameters", None)
    if isinstance(declared, Mapping):
        return tuple(NamedArgument(name, None, _limits_in([e])) for name, e in declared.items())
    code = getattr(function, "func_code", None)
    names = getattr(code, "co_varnames", ())[: getattr(code, "co_argcount", None)]
    return tuple(map(NamedArgument, names))


def _from_docstring(function: UserCallable) -> Signature:
    """pybind11 and Cython give the signature as the first line, such as f(a: float, b: float)."""
    written = re.match(r"\s*[\w.]+\(([^()\[\]*]+)\)", function.__doc__ or "")
    pieces = written[1].split(",") if written else []
    names = [words[-1] for piece in pieces if (words := re.split("[:=]", piece)[0].split())]
    names = [name for name in names if name.isidentifier() and name != "self"]
    if len(names) < 2:
        return Signature(Form.ARRAY)
    return Signature(Form.UNPACKED, documented=tuple(names))


def _annotated_limits(annotation: object, function: Any) -> tuple[float, float] | None:
    if isinstance(annotation, str) and "Annotated" in annotation:  # postponed
        while isinstance(function, functools.partial):
            function = function.func
        function = inspect.unwrap(function)
        scope = getattr(function, "__globals__", None) or vars(sys.modules[function.__module__])
        try:
            annotation = eval(annotation, {"Annotated": Annotated} | scope)
        except Exception as error:
            raise InputError(f"the FCN's annotation {annotation} cannot be read: {error}") from None
    return _limits_in(getattr(annotation, "__metadata__", ()))


def _limits_in(remarks: Iterable[Any]) -> tuple[float, float] | None:
    """From 0:5, (0, 5), or annotated-types' Gt, Ge, Lt, Le and Interval."""
    ends = [-math.inf, math.inf]
    for remark in remarks:
        if isinstance(remark, slice):
            given = [remark.start, remark.stop]
        elif isinstance(remark, tuple | list) and len(remark) == 2:
            given = list(remark)
        else:
            given = [getattr(remark, name, None) for name in ("gt", "lt", "ge", "le")]
        for place, end in enumerate(given):
            if isinstance(end, numbers.Real):
                ends[place % 2] = float(end)
    return (ends[0], ends[1]) if any(map(math.isfinite, ends)) else None


def _plain_names(function: UserCallable) -> tuple[str, ...]:
    """The arguments of an undecorated function with no defaults, limits or stars; or none.

    Most FCNs are such, and `inspect.signature` takes a twentieth of a small fit.
    """
    if not isinstance(function, FunctionType) or function.__defaults__ or vars(function):
        return ()
    code, kinds = function.__code__, function.__annotations__
    if kinds and any(kind is not float for kind in kinds.values()):
        return ()
    if code.co_kwonlyargcount or code.co_flags & inspect.CO_VARARGS:
        return ()
    return code.co_varnames[: code.co_argcount]


@functools.lru_cache(maxsize=16)  # toy studies make a session for each fit
def _plain_signature(names: tuple[str, ...]) -> Signature:
    if _looks_classic(names):
        return Signature(Form.FIVE_ARGUMENTS)
    return _by_name_or_array(tuple(map(NamedArgument, names)))


def _by_name_or_array(arguments: tuple[NamedArgument, ...]) -> Signature:
    if len(arguments) == 1 and arguments[0] == NamedArgument(arguments[0].name):
        return Signature(Form.ARRAY)
    return Signature(Form.NAMED, arguments)


def _looks_classic(names: Sequence[str]) -> bool:
    """Five arguments might be five parameters, so the first or the last name must give it away."""
    if len(names) != 5:
        return False
    first, last = (name.lower().strip("_") for name in (names[0], names[-1]))
    return first.startswith(("npar", "n_par", "ndim")) or "flag" in last or last.endswith("flg")


def _fit_arguments(
    parameters: list[inspect.Parameter], function: UserCallable
) -> tuple[NamedArgument, ...]:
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
            limits = _annotated_limits(parameter.annotation, function)
            arguments.append(NamedArgument(parameter.name, start, limits, by_keyword))
        else:
            skipped = True
    return tuple(arguments)
