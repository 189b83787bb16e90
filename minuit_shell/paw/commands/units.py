"""Opening and closing Fortran's units, and sending HBOOK's printout to one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minuit_shell.paw.folders import write_lines
from minuit_shell.paw.kuip.arguments import IMPLEMENTED, Rest, command

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


@command("FORTRAN/FILE")
def open_unit(paw: Paw, unit: int, name: str, status: str = "") -> None:
    """Connect a unit to a file, for METAFILE, OUTPUT_LP or Fortran routines to use."""
    path = paw.find_file(name) if status.upper() == "OLD" else paw.folders.destination(name)
    paw.units.open(unit, path, status.upper())


@command("FORTRAN/CLOSE")
def close(paw: Paw, unit: int) -> None:
    """Close a unit, or with 0 all. Histograms that have been read stay in memory."""
    paw.units.close(unit)


@command("FORTRAN/REWIND")
def rewind(paw: Paw, unit: int) -> None:
    """Go back to the start of a unit's file."""
    paw.units.rewind(unit)


@command("FORTRAN/UNITS")
def list_units(paw: Paw) -> None:
    """List the units that FORTRAN/FILE and OUTPUT_LP have opened."""
    paw.paper.write_all(f"{n:4d} {unit.path}" for n, unit in sorted(paw.units.connected.items()))


@command("FORTRAN/LOOP")
def repeat_call(paw: Paw, times: int, routine: Rest) -> None:
    """CALL a routine so many times."""
    for _ in range(times):
        IMPLEMENTED["FORTRAN/CALL"](paw, routine)


@command("HISTOGRAM/HIO/OUTPUT_LP")
def print_to(paw: Paw, unit: int = 6, name: str = "") -> None:
    """Send listings, scans and fits to a new file or an open unit, until OUTPUT_LP -unit."""
    if unit < 0:
        paw.units.close(-unit)
    elif unit != 6 and (name.strip() or unit in paw.units.connected):
        if name.strip():
            paw.units.open(unit, paw.folders.destination(name))
        if unit != paw.printer.unit:
            path, status = paw.units[unit]
            write_lines(path, [], append=status == "APPEND")
        paw.printer.unit = unit
