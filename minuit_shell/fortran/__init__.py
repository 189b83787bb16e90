"""Fortran as users have it: PAW's COMIS routines, the classic FCN, and CERNLIB for both."""

from collections.abc import Callable
from typing import Any

# Makes the `cernlib.bridge.Hosted` that gives a classic FCN its HBOOK. Those routines are PAW's,
# a layer above, so the package's root hands this down.
new_host: Callable[[], Any] = lambda: None  # noqa: E731
