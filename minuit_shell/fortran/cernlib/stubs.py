"""The Fortran through which a hosted routine is called."""

import enum
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minuit_shell.fortran.cernlib.arguments import Texts


class Answer(enum.IntEnum):
    """For how long Fortran may reuse a function's value, whose first argument is an identifier."""

    NEVER = 0
    UNTIL_FILLED = 1  # or until a routine that may change anything is called
    UNTIL_CHANGED = 2  # filling does not affect it


class Signature(NamedTuple):
    name: str
    arguments: tuple[type, ...]  # int, float, str, or a class of `arguments`
    result: type | None  # int, float or bool
    reuse: Answer = Answer.NEVER


_RESULTS = {
    int: ("integer", "nint({})"),
    float: ("real", "real({})"),
    bool: ("logical", "{} /= 0"),
}


def stubs_for(signatures: Sequence[Signature]) -> Iterator[str]:
    """Each packs its arguments into 8-byte words, and hands them to `forward` of bridge.f90."""
    for number, (name, arguments, result, reuse) in enumerate(signatures):
        dummies = [f"a{k}" for k in range(len(arguments))]
        passed = [_passed(*pair) for pair in zip(dummies, arguments, strict=True)]
        words = ", ".join(word for _, word in passed)
        call = f"forward({number}, {reuse:d}, [integer(8) :: {words}])"
        kind, value = _RESULTS[result] if result else ("", "")
        unit = f"{kind} function" if result else "subroutine"
        yield f"recursive {unit} {name}({', '.join(dummies)})"
        yield "use minuit_bridge, only: forward"
        yield from (declaration for declaration, _ in passed)
        yield f"{name} = {value.format(call)}" if result else f"unused = {call}"
        yield "end"


def _passed(dummy: str, kind: type) -> tuple[str, str]:
    if kind is int:
        return f"integer {dummy}", dummy
    if kind is float:
        return f"real {dummy}", f"transfer(dble({dummy}), 0_8)"
    if kind in (str, Texts):
        return f"character(*) {dummy}", f"loc({dummy}), len({dummy})"
    return f"integer {dummy}", f"loc({dummy})"
