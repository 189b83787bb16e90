"""The many ways to say where a fit starts, all read as one list of `Start`."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.fcn.signature import NamedArgument, Signature
from minuit_shell.session.views import Key, numbers_named, resolve


class Start(NamedTuple):
    """A parameter as a fit begins. A step of 0 makes a constant; None is a tenth of the value."""

    value: float
    step: float | None = None
    lower: float | None = None
    upper: float | None = None
    fixed: bool = False
    name: str | None = None
    number: int | None = None


# An entry is a value, a Start, its fields by name, or a tuple (name, value, step, lower, upper).
Entry: TypeAlias = float | Start | Mapping[str, Any] | Sequence[Any]
Entries: TypeAlias = Mapping[str, Entry] | Iterable[Entry] | float
Limit: TypeAlias = Sequence[float | None] | None
Steps: TypeAlias = Mapping[Any, float] | ArrayLike
Limits: TypeAlias = Mapping[Any, Limit] | Iterable[Limit] | NDArray[Any]
Fixed: TypeAlias = Mapping[Any, bool] | Iterable[Key] | Key


def read_starts(
    entries: Entries | None, names: Sequence[str] | None, signature: Signature
) -> list[Start]:
    """Give each entry a name, and add the FCN's arguments that are left to their defaults."""
    if isinstance(entries, Set):
        raise InputError("a set has no order; give the start as a list, or as a mapping by name")
    if isinstance(entries, Mapping):
        starts = [_read_entry(entry)._replace(name=str(name)) for name, entry in entries.items()]
    else:
        starts = [_read_entry(entry) for entry in (() if entries is None else _listed(entries))]
    if names is not None:
        named = zip(starts, _one_each("names", _listed(names), len(starts)), strict=True)
        starts = [start._replace(name=str(name)) for start, name in named]
    if signature.documented and {start.name for start in starts} == set(signature.documented):
        starts.sort(key=lambda start: signature.documented.index(start.name))
    is_array = not signature.arguments or (signature.or_array and len(starts) > 1)
    starts = _numbered(starts) if is_array else _matched(starts, signature.arguments)
    if not starts:
        raise InputError("the start holds no parameter; give a value for each")
    _refuse_twins(starts)
    return starts


def overridden(
    starts: list[Start], steps: Steps | None, limits: Limits | None, fixed: Fixed | None
) -> list[Start]:
    if steps is not None:
        starts = _with_steps(starts, steps)
    if limits is not None:
        starts = _with_limits(starts, limits)
    if fixed is not None:
        starts = _with_fixed(starts, fixed)
    _refuse_reversed_limits(starts)
    return starts


def _with_steps(starts: list[Start], steps: Steps) -> list[Start]:
    """One number serves all the parameters but the constants."""
    if isinstance(steps, Mapping) or _is_list(steps):
        given = _by_place("steps", steps, starts)
    else:
        given = {place: steps for place, start in enumerate(starts) if start.step != 0}
    return [
        start._replace(step=_step(given[place])) if place in given else start
        for place, start in enumerate(starts)
    ]


def _with_limits(starts: list[Start], limits: Limits) -> list[Start]:
    changed = starts.copy()
    for place, pair in _by_place("limits", limits, starts).items():
        ends = [None, None] if pair is None else _listed(pair)
        if len(ends) != 2:
            raise InputError(f"the limits of {starts[place].name} must be a pair (lower, upper)")
        changed[place] = starts[place]._replace(lower=_limit(ends[0]), upper=_limit(ends[1]))
    return changed


def _with_fixed(starts: list[Start], fixed: Fixed) -> list[Start]:
    """Names and numbers are fixed; a mapping, or a list of truth values, can also release."""
    choice: Mapping[Any, Any] | list[Any] = fixed if isinstance(fixed, Mapping) else _listed(fixed)
    if isinstance(choice, list) and not (choice and isinstance(choice[0], bool | np.bool_)):
        choice = dict.fromkeys(choice, True)
    given = _by_place("fixed", choice, starts)
    for place, held in given.items():
        if isinstance(fixed, Mapping) and not held and starts[place].step == 0:
            raise InputError(f"{starts[place].name} is a constant; give it a step to let it vary")
    return [s._replace(fixed=bool(given.get(place, s.fixed))) for place, s in enumerate(starts)]


def _refuse_reversed_limits(starts: list[Start]) -> None:
    """A command file has them swapped, with a warning that no program would see."""
    for _, _, lower, upper, _, name, _ in starts:
        if lower is not None and upper is not None and lower > upper:
            raise InputError(f"the lower limit of {name} is above its upper: {lower:g} > {upper:g}")


# Single entries


def _read_entry(entry: Any) -> Start:
    if isinstance(entry, float | int) or not _is_list(entry):
        return Start(_number(entry, "a start value"))
    if isinstance(entry, Mapping):
        if "value" not in entry or not set(entry) <= set(Start._fields):
            keys = ", ".join(Start._fields[1:])
            raise InputError(f"a parameter needs a value, and may have {keys}; not {list(entry)}")
        entry = Start(**entry)
    elif not isinstance(entry, Start):
        fields = list(entry)
        name = fields.pop(0) if fields and isinstance(fields[0], str) else None
        if not 1 <= len(fields) <= 4:
            raise InputError(
                f"{reprlib.repr(entry)} is no parameter; write (name, value, step, lower, upper)"
            )
        entry = Start(*fields)._replace(name=name)
    value, step, lower, upper, *rest = entry
    return Start(_number(value, "a start value"), _step(step), _limit(lower), _limit(upper), *rest)


def _number(item: Any, role: str) -> float:
    if not isinstance(item, str | bytes | complex):
        try:
            return float(item)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{role} must be a number, not {reprlib.repr(item)}")


def _step(item: Any) -> float | None:
    step = None if item is None else _number(item, "a step")
    if step is not None and not 0 <= step < math.inf:
        raise InputError(f"a step must be positive and finite, or 0 for a constant, not {step:g}")
    return step


def _limit(item: Any) -> float | None:
    return None if item is None else _number(item, "a limit")


# Names and numbers


def _numbered(starts: list[Start]) -> list[Start]:
    """For an FCN of an array: x0 is the name of x[0], which is parameter 1."""
    numbered, number = [], 0
    for start in starts:
        number = number + 1 if start.number is None else start.number
        numbered.append(Start(*start[:5], start.name or f"x{number - 1}", number))
    return numbered


def _matched(starts: list[Start], arguments: Sequence[NamedArgument]) -> list[Start]:
    """For an FCN of named arguments: one start for each argument, in their order."""
    names = {number: argument.name for number, argument in enumerate(arguments, start=1)}
    if len(starts) > len(names):
        raise InputError(
            f"the start has {len(starts)} parameters, "
            f"but the FCN takes {len(names)}: {', '.join(names.values())}"
        )
    given: dict[int, Start] = {}
    for place, start in enumerate(starts, start=1):
        numbers = [place] if start.name is None else numbers_named(start.name, names)
        if not numbers:
            hint = did_you_mean(str(start.name), names.values())
            raise InputError(f"the FCN has no argument named {start.name}{hint}")
        if numbers[0] in given:
            raise InputError(f"the start gives {names[numbers[0]]} twice")
        given[numbers[0]] = start
    return [_for_argument(given.get(n), arguments[n - 1], n) for n in names]


def _for_argument(start: Start | None, argument: NamedArgument, number: int) -> Start:
    if start is None:
        if argument.default is None:
            raise InputError(f"the start lacks {argument.name}, and the FCN has no default for it")
        start = Start(argument.default)
    if argument.limits and start.lower is start.upper is None:
        start = start._replace(lower=argument.limits[0], upper=argument.limits[1])
    return Start(*start[:5], argument.name, number)


def _refuse_twins(starts: list[Start]) -> None:
    for role, keys in (("name", [s.name for s in starts]), ("number", [s.number for s in starts])):
        if len(set(keys)) < len(keys):
            twin = next(key for place, key in enumerate(keys) if key in keys[:place])
            raise InputError(f"two parameters of the start have the {role} {twin}")


# Lists and mappings


def _is_list(item: Any) -> bool:
    is_scalar = isinstance(item, str | bytes) or getattr(item, "ndim", None) == 0
    return isinstance(item, Iterable) and not is_scalar


def _listed(item: Any) -> list[Any]:
    return list(item) if _is_list(item) else [item]


def _one_each(role: str, items: list[Any], count: int) -> list[Any]:
    if len(items) != count:
        raise InputError(f"{role} has {len(items)} entries, for {count} parameters")
    return items


def _by_place(role: str, given: Any, starts: list[Start]) -> dict[int, Any]:
    """A setting for some parameters by name or number, or for all of them in order."""
    if not isinstance(given, Mapping):
        return dict(enumerate(_one_each(role, _listed(given), len(starts))))
    names = {start.number or 0: start.name or "" for start in starts}
    places = {number: place for place, number in enumerate(names)}
    return {places[resolve(key, names)]: setting for key, setting in given.items()}
