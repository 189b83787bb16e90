"""Calls of MINUIT and CERNLIB that pass numbers of the wrong precision, and so give rubbish.

gfortran compares a call with the routine only if both are in one file, so it is given headings.
"""

import re
from collections.abc import Iterator

from minuit_shell.errors import Place

# Arguments in lower case are real numbers. Of the others, T is a text and FCN a routine.
_DOUBLE = {
    "mnparm": "K T value step lower upper I",
    "mnexcm": "FCN T numbers N I FUTIL",
    "mncont": "FCN K L N x y I FUTIL",
    "mnstat": "minimum edm errordef K L I",
    "mnpout": "K T value error lower upper I",
    "mnerrs": "K positive negative parabolic correlation",
    "mnemat": "matrix N",
}
_SINGLE = {
    "hbook1": "K T N low high V",
    "hbook2": "K T N low high L bottom top V",
    "hfill": "K x Y weight",
    "hf1": "K x weight",
    "hf2": "K x y weight",
    "hfn": "K row",
    "hpak": "K contents",
    "rannor": "a b",
    **dict.fromkeys(("ranlux", "ranmar", "rnorml"), "numbers N"),
    "prob": "chi2 N",
    "freq": "x",
    "rndm": "X",
}
_FUNCTIONS = ("prob", "freq", "rndm")
_MISMATCH = re.compile(
    r"^(.+?):(\d+):[\d-]+: \w+: (?:Type mismatch in argument '(\w+?)_\w+' at \(1\); passed (\w+)"
    r"|Return type mismatch of function '(\w+)')",
    re.M,
)


def headings_for(text: str, defined: set[str]) -> str:
    """In either form. Each number is named after its routine, which a message does not name."""
    words = set(re.findall(r"(\w+) *\(", text.lower())) - defined
    lines = []
    for routine, arguments in (_DOUBLE | _SINGLE).items():
        if routine in words:
            names = [n if n.isupper() else f"{routine}_{n}" for n in arguments.split()]
            kind = "real*8" if routine in _DOUBLE else "real*4"
            unit = "function" if routine in _FUNCTIONS else "subroutine"
            lines += [f"{unit} {routine}({','.join(names)})", f"implicit {kind} ({routine[0]})"]
            lines += ["implicit character*(*) (t)", "external fcn", "end"]
    return "".join(f"      {line}\n" for line in lines)


def mismatches_in(messages: str, defined: set[str]) -> Iterator[tuple[str, Place]]:
    """One for each call, from the compiler's messages."""
    found: dict[tuple[str, Place], None] = {}
    for file, line, routine, passed, function in _MISMATCH.findall(messages):
        if (function or routine) in defined:
            continue
        if function in _FUNCTIONS:
            advice = (
                f"{function.upper()} is a REAL function, and gives rubbish if declared otherwise"
            )
        elif routine in _DOUBLE | _SINGLE and (passed == "REAL" or routine == "mnparm"):
            kind = "DOUBLE PRECISION" if routine in _DOUBLE else "REAL"
            advice = f"{routine.upper()} takes {kind} numbers, and makes rubbish of any others"
        else:  # the program's own affair, or a harmless 0
            continue
        found[advice, Place(file, int(line))] = None
    return iter(found)
