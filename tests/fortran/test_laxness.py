"""What COMIS accepted beyond Fortran, its PRINT format, and the units of FORTRAN/FILE."""

import select

import pytest

pytestmark = pytest.mark.usefixtures("gfortran")

FORTRAN = """
subroutine prints
real v(2)
double precision d
character*4 text
data v/1.5,-2./, d/1d0/, text/'ab'/
print *
print *,text,'x,''(y',.true.,d
do 10 k = 1,2
10 if (k.eq.2) write(*,*) (i,v(i),i=1,2)
type *,v,noisy(7)+1.
write(6,'(a)') 'print *,k'
end

function noisy(n)
write (6,*)
noisy = n
end

double precision function third(n)
third = n/3d0
end

integer function seven
integer seven
seven = 7
end

function lax(x)
implicit none
use store
real third,other
real other
parameter half = 0.5
dimension j(1)
common/store/a(2),k
k = 2.9
other = seven()
j(1) = 1.5
call seven
lax = third(3) + other + k + j(1) + half + freq(x)
if (hexist(1)) lax = 0
end

subroutine copy
read (11,*) k
write (12,'(i3)') k
end

subroutine crash
call abort
end

subroutine here
open (13,file='here.txt')
close (13)
end
"""


def test_list_directed_output_has_the_formats_of_comis(paw):
    lines = [line.rstrip() for line in paw("call prints", FORTRAN).stdout.splitlines()]
    assert lines == [
        "",
        " ab  x,'(y         1    0.10000000000000D+01",
        "          1  1.500000             2 -2.000000",
        "",
        "   1.500000     -2.000000      8.000000",
        "print *,k",
    ]


def test_functions_keep_their_own_types_and_declared_names_need_none(words):
    assert words("message $CALL('lax(0.)')", FORTRAN) == [["12"]]


MIXED = """
subroutine mixed
logical no
data i/3/, x/2.5/, no/.false./
if (i) print *,max(i,1)/2 + max(x,1), sqrt(i+1), mod(x,2), float(x), iabs(-x)
if (i-3) print *,'zero is false'
if (no.eq.no .and. no) print *,'.EQ. binds more tightly than .AND.'
if (no.ne..true.) print *,real(dsqrt(x+6.5))
end
"""


def test_types_are_converted_where_comis_converted_them(words):
    assert words("call mixed", MIXED) == [
        ["3.500000", "2.000000", "0.5000000", "2.500000", "2"],
        ["3.000000"],
    ]


def test_an_integer_that_hbook_takes_for_a_real_gets_a_note(paw):
    text = "subroutine s\ncall hbook1(1,' ',5,-1.,9,0.)\ncall hf1(1,-.5,1)\nend\n"
    notes = paw("call s", text).stderr
    assert "HBOOK1 seems to get an INTEGER for a REAL" in notes
    assert "HFILL or its kin seems to get an INTEGER for a REAL" in notes


def test_implicit_none_still_catches_a_misspelt_name(paw):
    outcome = paw("", "subroutine s\nimplicit none\nreal count\ncuont = 1\nend\n")
    assert "lib.f:6: Symbol 'cuont' has no IMPLICIT type" in outcome.stderr


def test_units_are_rewound_and_outlive_a_crash(paw, folder):
    (folder / "in.txt").write_text("1\n2\n")
    macro = """
    fortran/file 11 in.txt old ; fortran/file 12 out.txt
    call copy ; call copy ; rewind 11 ; call copy
    call crash
    rewind 11 ; call copy
    """
    paw(macro, FORTRAN)
    assert (folder / "out.txt").read_text().split() == ["1", "2", "1", "1"]


def test_fortran_works_in_the_folder_of_lcdir(words, folder):
    (folder / "sub").mkdir()
    words("lcdir sub\ncall here", FORTRAN)
    assert (folder / "sub" / "here.txt").exists()


def test_where_fortran_cannot_run_the_error_says_so(paw, monkeypatch):
    monkeypatch.delattr(select, "poll")
    outcome = paw("", FORTRAN)
    assert outcome.status == 1
    assert "m.kumac:1: compiled Fortran cannot be run on this system" in outcome.stderr
