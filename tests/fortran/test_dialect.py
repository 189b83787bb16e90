"""Reading COMIS text into statements and routines. None of this needs a compiler."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell.errors import InputError
from minuit_shell.fortran.dialect import statements_of
from minuit_shell.fortran.routines import routines_of
from minuit_shell.language.text import lines_of


def read(text):
    return statements_of(list(lines_of(text, "f.f")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a=1\nb=2", ["a=1", "b=2"]),
        ("a=1 ! one\n! two\n   * three\n* four\nC five", ["a=1"]),
        ("      print *,'a!b' ! c", ["print*,''"]),
        (
            "common/pawpar/p(2)\ncall hderiv(g)\ncontinue\nend",
            ["common/pawpar/p(2)", "callhderiv(g)", "continue", "end"],
        ),
        ("Common sense says\nCall it twice\nComplex roots are ignored\nC=====\na=1", ["a=1"]),
        ("a=1\nc = 2\ncoef(1)=3\nc     a=4\nc = speed of light", ["a=1", "c=2", "coef(1)=3"]),
        ("      a=1\nca=2\nc=3\nCommon blocks", ["a=1"]),
        ("      a=1\n     +  +2\nC between\n     * *3\n     1 -4\n     x +5", ["a=1+2*3-4+5"]),
        ("      a=1+\n     ab", ["a=1+b"]),
        (
            "     a=1\n     if(a.gt.0) b=2\n     10 continue\n     end",
            ["a=1", "if(a.gt.0)b=2", "10 continue", "end"],
        ),
        ("\ta=1+\n\t1 2\n10\tcontinue", ["a=1+2", "10 continue"]),
        ("a=1+ &  ! more\n  2\nb=3\n  & +4", ["a=1+2", "b=3+4"]),
        ("a=2 &\n  * 3\nb=1+ &\nc", ["a=2*3", "b=1+c"]),
        ("   10 a=1\n    20b=2\n     0d=3", ["10 a=1", "20 b=2", "d=3"]),
        (f"{'      a=1':72}FIT00010", ["a=1"]),
        ("      a=" + "b+" * 60 + "1", ["a=" + "b+" * 60 + "1"]),
    ],
)
def test_lines_become_statements(text, expected):
    assert [f"{s.label} {s.code}".strip() for s in read(text)] == expected


def test_routines_are_named_with_their_entries():
    text = "real*8 function f(x)\nentry g(x)\nend\nend\nsubroutine s\nif(a) then\nend if\nend"
    assert [routine.names for routine in routines_of(read(text))] == [("f", "g"), ("s",)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("* f\nfunction f(x)\nf=1", "f.f:2: F has no END"),
        ("a=1", "f.f:1: no END closes what begins here"),
        ("     + a", "f.f:1: this continuation line has no statement"),
    ],
)
def test_text_that_is_no_routine_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        routines_of(read(text))


PIECES = ["function f(x)", "end", "vector v(", "\n", "\n", "     ", *"\t c*!&'\"+10=(),"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_gives_routines_or_an_error_with_a_place(text):
    try:
        places = [routine.statements[0].place for routine in routines_of(read(text))]
    except InputError as error:
        places = [error.place]
    assert all(place.file == "f.f" for place in places)
