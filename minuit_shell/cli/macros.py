"""The PAW side of the command line."""

from __future__ import annotations

import argparse
from typing import Any

from minuit_shell.api.session import Session
from minuit_shell.errors import InputError


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that concern macros and HBOOK files."""


def is_macro(path: str) -> bool:
    return path.lower().endswith(".kumac")


class Macros:
    """The macros of one run. They share its session."""

    def __init__(self, session: Session, options: argparse.Namespace) -> None:
        self.fits: list[dict[str, Any]] = []

    def answer_query(self) -> bool:
        """Answer an option that takes the place of a run, if one was given."""
        return False

    def run(self, path: str) -> None:
        raise InputError(f"{path}: PAW macros cannot be run")

    def close(self) -> None:
        """Write what the macros have drawn."""
