"""The options of a drawing command, which run words and letters together, as in SCOLZ."""

import re

Options = frozenset[str]

_WORD = re.compile(
    r"SURF[1-4]?|LEGO[12]?|PROF[SI]?|CONT[0-3]?|BOX|COL|TEXT|CHAR|ARR|HIST|FUNC|SCAT"
    r"|POL|CYL|SPH|PSD|BB|FB|E[0-4]|\S"
)


def read_options(text: str) -> Options:
    """Its words and other letters. A word with a digit, such as E1 or LEGO2, gives its stem too."""
    words = _WORD.findall(re.sub("SAME?", "S", text.upper()))
    return frozenset(words + [word[:-1] for word in words if word[1:][-1:].isdigit()])
