"""Compiling users' Fortran, and running it in a process of its own."""

from collections.abc import Callable
from typing import Any

# Makes the `cernlib.bridge.Hosted` that gives a classic FCN its HBOOK. Those routines are PAW's,
# a layer above, so the package's root hands this down.
new_host: Callable[[], Any] = lambda: None  # noqa: E731
