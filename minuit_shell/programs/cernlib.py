"""CERNLIB's routines for a program. They are loaded only as far as it calls them."""

from collections.abc import Collection
from typing import NamedTuple

from minuit_shell.fortran.cernlib.native import native_library, native_names


class Supply(NamedTuple):
    libraries: list[str]
    symbols: set[str]
    is_hosted: bool  # whether some of the routines, such as HBOOK's, are written in Python


def supply_for(wanted: Collection[str]) -> Supply:
    native = _symbols(native_names()).intersection(wanted)
    if not native.issuperset(wanted):
        from minuit_shell.paw.library.linking import libraries, routine_names

        if (symbols := _symbols(routine_names()).intersection(wanted)) - native:
            return Supply(libraries(), symbols, True)
    return Supply([native_library().path] if native else [], native, False)


def _symbols(names: set[str]) -> set[str]:
    return {f"{name}_" for name in names}
