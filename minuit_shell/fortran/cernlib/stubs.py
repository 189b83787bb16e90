"""The Fortran through which a hosted routine is called."""

from collections.abc import Iterator, Sequence

from minuit_shell.fortran.cernlib.arguments import Effect, Signature, Texts
from minuit_shell.fortran.cernlib.native import source
from minuit_shell.fortran.compiler import build_own
from minuit_shell.fortran.library import Library

_REMEMBERED_ARGUMENTS = 4
_RESULTS = {
    int: ("integer", "nint({})"),
    float: ("real", "real({})"),
    bool: ("logical", "{} /= 0"),
}


def stub_library(signatures: Sequence[Signature]) -> Library:
    """With the routines that keep in step with the host: filling, and random numbers."""
    return build_own("\n".join([source("bridge"), source("generators"), *_stubs(signatures)]))


def _stubs(signatures: Sequence[Signature]) -> Iterator[str]:
    """Each packs its arguments into 8-byte words, and hands them to bridge.f90."""
    for number, (name, arguments, result, effect) in enumerate(signatures):
        dummies = [f"a{k}" for k in range(len(arguments))]
        passed = [_passed(*pair) for pair in zip(dummies, arguments, strict=True)]
        words = ", ".join(word for _, word in passed)
        is_scalar = {*arguments} <= {int, float} and len(arguments) <= _REMEMBERED_ARGUMENTS
        way = "recall" if result and is_scalar and effect != Effect.CHANGES else "forward"
        call = f"{way}({number}, {effect:d}, [integer(8) :: {words}])"
        kind, value = _RESULTS[result] if result else ("", "")
        unit = f"{kind} function" if result else "subroutine"
        yield f"recursive {unit} {name}({', '.join(dummies)})"
        yield f"use minuit_bridge, only: {way}"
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
