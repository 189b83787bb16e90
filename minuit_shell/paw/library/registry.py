"""One declaration for each routine serves CALL, $CALL and the Fortran stub."""

import functools
import importlib
import os
import pkgutil
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from minuit_shell.fortran.cernlib.arguments import (
    Doubles,
    Effect,
    Function,
    Integers,
    Reals,
    Reference,
    Signature,
    Texts,
)

Handler = TypeVar("Handler", bound=Callable[..., Any])

_KINDS = {
    kind.__name__: kind
    for kind in (int, float, bool, str, Reals, Integers, Doubles, Reference, Function, Texts)
}


class Declared(NamedTuple):
    signature: Signature
    handler: Callable[..., Any]
    is_native: bool  # Fortran has a version of its own, so this one serves only CALL and $CALL


_DECLARED: dict[str, Declared] = {}


def declare(
    *names: str, effect: Effect = Effect.CHANGES, native: bool = False
) -> Callable[[Handler], Handler]:
    """Declare a function of `paw` and the routine's arguments, under its own name or these.

    Unused arguments may be left off the end, unless there is a text, whose length comes last.
    """

    def register(handler: Handler) -> Handler:
        _, *arguments, result = (
            _KINDS.get(getattr(note, "__name__", str(note)))
            for note in handler.__annotations__.values()
        )
        kinds = tuple(filter(None, arguments))
        assert len(kinds) == len(arguments), f"{handler.__name__} has an argument of no known kind"
        for name in names or [handler.__name__]:
            _DECLARED[name] = Declared(Signature(name, kinds, result, effect), handler, native)
        return handler

    return register


def routine(handler: Handler) -> Handler:
    return declare()(handler)


def also_native(handler: Handler) -> Handler:
    return declare(native=True)(handler)


@functools.cache
def declared() -> dict[str, Declared]:
    """By name. The modules are imported only now, as most macros call no routine."""
    for module in pkgutil.iter_modules([os.path.dirname(__file__)]):
        importlib.import_module(f"{__package__}.{module.name}")
    return dict(sorted(_DECLARED.items()))
