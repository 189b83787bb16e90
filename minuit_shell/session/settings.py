"""The settings that shape the printout."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class PrintSettings:
    level: int = 1
    warnings: bool = True
    page_width: int = 120
    page_length: int = 56
    page_throw: int = 1  # the line printer's control character for a new page

    def suit_terminal(self) -> None:
        self.page_width, self.page_length, self.page_throw = 80, 30, 0
