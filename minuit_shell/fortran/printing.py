"""COMIS's own PRINT *: a blank, then each item in a fixed format, all on one line.

`PRINT *, A, (V(I), I=1,N)` becomes `CALL minuit_print([put(''), put(A), (put(V(I)), I=1,N)])`. Each
`put` adds to a buffer, and says where. So it stays one statement, and a function in the list may
print too.
"""

import re
from collections.abc import Iterator

from minuit_shell.fortran.dialect import Statement, items_of
from minuit_shell.fortran.routines import Routine

_PRINT = re.compile(
    r"(?:^|(?<=\)))\s*(?:(?:print|type)\s*\*|write\s*\(\s*[*6]\s*,\s*\*\s*\))\s*,?([^;]*)$"
)
# For each type, its edit descriptor and what is written.
_FORMATS = {
    "character(*)": ("a", "x"),
    "integer(2)": ("i10", "x"),
    "integer": ("i10", "x"),
    "integer(8)": ("i20", "x"),
    "logical(1)": ("i10", "merge(1, 0, x)"),
    "logical": ("i10", "merge(1, 0, x)"),
    "real": ("g14.7", "x"),
    "real(8)": ("d24.14", "x"),
    "complex": ("2g14.7", "x"),
    "complex(8)": ("2d24.14", "x"),
}
_HEADINGS = [f"impure elemental integer function minuit_put{k}(x)" for k in range(len(_FORMATS))]


def with_own_printing(routine: Routine) -> Routine:
    heading, *body = routine.statements
    translated = [_translated(statement) for statement in body]
    if translated == body:
        return routine
    specifics = (
        f"{head}; {kind}, intent(in) :: x; end function"
        for head, kind in zip(_HEADINGS, _FORMATS, strict=True)
    )
    interface = "; ".join(["interface minuit_put", *specifics, "end interface"])
    return routine._replace(
        statements=(heading, Statement("", interface, heading.place), *translated)
    )


def printing_routines() -> Iterator[str]:
    yield "module minuit_line; character(:), allocatable :: line; end module"
    yield "subroutine minuit_print(before); use minuit_line; integer before(*)"
    yield "write (6, '(1x, a)') trim(line(before(1) + 1:)); line = line(:before(1)); end"
    for heading, (kind, (form, item)) in zip(_HEADINGS, _FORMATS.items(), strict=True):
        width = "len(x)" if form == "a" else re.sub(r"^(\d?)\D(\d+).*", _width, form)
        yield f"{heading} result(before); use minuit_line; {kind}, intent(in) :: x"
        yield f"character({width}) :: field; write (field, '({form})') {item}"
        yield "if (.not. allocated(line)) line = ''"
        yield "before = len(line); line = line // field; end"


def _width(descriptor: re.Match[str]) -> str:
    return str(int(descriptor[1] or 1) * int(descriptor[2]))


def _translated(statement: Statement) -> Statement:
    found = _PRINT.search(statement.masked)
    if not found:
        return statement
    items = [_put(item) for item in ("''", *items_of(statement.text[found.start(1) :])) if item]
    call = f" call minuit_print([{', '.join(items)}])"
    return statement._replace(text=(statement.text[: found.start()] + call).lstrip())


def _put(item: str) -> str:
    inner = items_of(item[1:-1]) if item[0] + item[-1] == "()" else []
    for control, part in enumerate(inner):
        if re.match(r"\w+\s*=(?!=)", part):  # an implied DO
            return f"({', '.join([*map(_put, inner[:control]), *inner[control:]])})"
    return f"minuit_put({item})"
