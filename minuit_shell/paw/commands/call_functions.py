"""The $functions that call a routine."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.paw.kuip.system_functions import system_function

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@system_function("CALL", "ICALL", "DCALL")
def call(paw: Paw, routine: str) -> float:
    value = paw.routines.call(routine, paw.calculator)
    if value is None:
        raise InputError(f"{routine} returns no number")
    return value


@system_function("LCALL")
def call_logical(paw: Paw, routine: str) -> float:
    return int(call(paw, routine) != 0)
