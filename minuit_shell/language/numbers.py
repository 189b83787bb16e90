"""Numbers as macros write and show them."""

import re

import numpy as np

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
LARGEST_SINGLE = float(np.finfo(np.float32).max)
LARGEST_INTEGER = 2**31 - 1
_NUMBER = re.compile(rf"\s*[-+]?{UNSIGNED}\s*")


def read_number(text: str) -> float | None:
    return float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else None


def number_text(value: float) -> str:
    """A whole number in full, and any other to six digits. Macros compute on with this text."""
    if abs(value) <= LARGEST_INTEGER and value == int(value):
        return str(int(value))
    return f"{value:.6G}"
