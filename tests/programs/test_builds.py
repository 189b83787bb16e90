"""Programs as their owners keep them: in several files and languages, and saved by any editor."""

import codecs
import shutil
import subprocess

import pytest

from minuit_shell.hbook import HbookFile
from tests.support import ROOT

RESULT = " HALF-VALUE LAYER  5.73 +- 0.08 MM"
MAKEFILE = """\
FFLAGS = -fPIC
all: main.o libfit.a lib/libmodel.so
libfit.a: fcn.o
\tar rcs $@ $^
lib/libmodel.so: model.f
\tmkdir lib && gfortran $(FFLAGS) -shared -o $@ $<
%.o: %.f
\tgfortran $(FFLAGS) -c $<
"""
MODEL = "      REAL*8 FUNCTION DECAY(X)\n      REAL*8 X\n      DECAY = EXP(X)\n      END\n"
MODERN = {
    "main.F90": """\
program main
  use table
  implicit none
  double precision :: value, error, unused
  integer :: code
  character(10) :: name
  call mninit(5, 0, 7)
  call mnparm(1, 'mean', 0d0, 1d0, 0d0, 0d0, code)
  call mncomd(fcn, 'migrad', code, 0)
  call mnpout(1, name, value, error, unused, unused, code)
  print '(2f6.2)', value, error
contains
  subroutine fcn(npar, gin, f, x, iflag)
    integer :: npar, iflag
    double precision :: gin(*), f, x(*)
    double precision, allocatable :: pulls(:)
    allocate (pulls(size(points)))
    pulls = x(1) - SCALE * points
    f = sum(pulls**2)
  end subroutine
end program
""",
    "table.f90": "module table\n  use kinds\n  include 'points.inc'\nend module\n",
    "kinds.f90": "module kinds\n  integer, parameter :: dp = kind(1d0)\nend module\n",
    "inc/points.inc": "real(dp) :: points(4) = [1, 2, 3, 6]\n",
}


def test_the_example_reads_its_data_and_then_its_cards(program, folder):
    outcome = program("absorber.f", stdin=(folder / "absorber.dat").read_text())
    assert outcome.stdout.splitlines()[-1] == RESULT
    assert (outcome.status, outcome.stderr) == (0, "")


def test_a_c_main_prints_in_order_and_its_futil_outlives_it(program):
    outcome = program("driver.c", "-c", "SET PARAMETER 1 0", "-c", "MIGRAD", "--", "2.5")
    before, _, between, result, *_ = outcome.stdout.splitlines()
    assert (before, between, result) == ("before", "between", "[mean      ] 2.500 0.500")
    assert outcome.parameter("mean")["value"] == pytest.approx(2.5)


@pytest.mark.skipif(not shutil.which("g++"), reason="there is no C++ compiler")
def test_a_cxx_main_gets_its_library_and_gives_its_status(program, folder):
    text = (folder / "driver.c").read_text().replace("void mn", 'extern "C" void mn')
    text = 'extern "C" int mn7flg_;\n' + text.replace("argc - 2", "*new int(argc + mn7flg_)")
    (folder / "driver.cc").write_text(text)
    outcome = program("driver.cc", "--", "1", "--json", "-i")
    assert outcome.stdout.endswith("[mean      ] 1.000 0.500\n")
    assert "/MN7FLG/ stays empty" in outcome.stderr
    assert outcome.status == 4


THROWING = """\
extern "C" { void mninit_(int *, int *, int *); void mncomd_(...); }
void fcn() { throw 1; }
int main() {
    int unit = 6, code;
    mninit_(&unit, &unit, &unit);
    try { mncomd_(fcn, "CALL 1", &code, nullptr, 6); } catch (int) {}
}
"""


@pytest.mark.skipif(not shutil.which("g++"), reason="there is no C++ compiler")
def test_an_exception_out_of_the_fcn_is_reported_and_unwinds_nothing_of_ours(program, folder):
    (folder / "throw.cc").write_text(THROWING)
    outcome = program("throw.cc")
    assert "throw.cc:2: the program crashed" in outcome.stderr
    assert (outcome.status, bool(outcome.result)) == (134, True)


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_a_makefiles_object_archive_and_shared_library_link_in_any_order(program, folder):
    main, fcn = (folder / "absorber.f").read_text().split("\n\n")
    fcn = fcn.replace("EXP(", "DECAY(").replace("         F = F", "      F = F")
    for name, text in {
        "main.f": main,
        "fcn.f": fcn,
        "model.f": MODEL,
        "Makefile": MAKEFILE,
    }.items():
        (folder / name).write_text(text + "\n")
    subprocess.run(["make"], check=True, capture_output=True)
    cards = (folder / "absorber.dat").read_text()
    outcome = program("libfit.a", "main.o", stdin=cards, LDFLAGS="-L lib -lmodel -lpacklib")
    assert outcome.stdout.splitlines()[-1] == RESULT

    outcome = program("libfit.a", "main.o")
    assert outcome.status == 1
    assert "the routine DECAY is missing" in outcome.stderr


def test_modules_includes_and_flags_serve_an_internal_fcn_and_an_edit_shows(program, folder):
    (folder / "inc").mkdir()
    for name, text in MODERN.items():
        (folder / name).write_text(text)
    (folder / "kinds.mod").write_text("left by an older compiler")
    files, flags = ["main.F90", "table.f90", "kinds.f90"], "-Iinc -DSCALE=2"
    assert program(*files, FFLAGS=flags).stdout == "  6.00  0.50\n"

    (folder / "inc/points.inc").write_text("real(dp) :: points(1) = 4\n")
    outcome = program(*files, "-c", "MINOS", FFLAGS=flags)
    assert outcome.stdout.startswith("  8.00  1.00\n")
    assert outcome.parameter("mean")["minos"] == pytest.approx([-1, 1])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n      ", "\n\t").replace("\n", "\r").encode("latin-1"),
    ],
    ids=["notepad", "utf-16", "old mac with tabs"],
)
def test_sources_and_cards_may_be_saved_by_any_editor(program, folder, save):
    source = (folder / "absorber.f").read_text().replace("lead plates", "plomb épais")
    (folder / "absorber.f").write_bytes(save(source))
    cards = (folder / "absorber.dat").read_text().replace("Gamma", "Ångström").replace("' ", "'\t")
    outcome = program("absorber.f", stdin=save(cards))
    assert " Ångström rays behind lead\n" in outcome.stdout
    assert outcome.stdout.splitlines()[-1] == RESULT


def test_vendors_extensions_and_remarks_after_column_72_compile(program, folder):
    lines = ["      K = 2147483647", "      K = K + IARGC() + 1", "      TYPE *, K", "      END"]
    (folder / "vax.for").write_text("".join(f"{line:72}(see note)\n" for line in lines))
    assert program("vax.for").stdout.split() == ["-2147483648"]


@pytest.mark.parametrize(
    ("text", "report"),
    [
        ("      X = 1\n      INCLUDE 'bad.inc'\n      END\n", "bad.inc:2: "),
        ("      SUBROUTINE FCN\n      END\n", "fit.f has no main program"),
    ],
)
def test_a_program_that_cannot_run_says_why(program, folder, text, report):
    (folder / "bad.inc").write_text("      Y = 2\n      Z = (3\n")
    (folder / "fit.f").write_text(text)
    outcome = program("fit.f")
    assert outcome.status == 1
    assert report in outcome.stderr


def test_without_gfortran_the_way_to_install_it_is_given(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = cli(ROOT / "commands/absorber.f")
    assert outcome.status == 1
    assert "apt install gfortran" in outcome.stderr


def test_cernlib_serves_beside_minuit_and_the_programs_own_version_wins(program, folder):
    outcome = program("booking.f")
    assert "\n  100.00   10.00   -1.00\n" in outcome.stdout
    assert "FLAT" in outcome.stdout
    assert "FLAT" not in (folder / "fort.8").read_text()
    with HbookFile(folder / "flat.hbook") as file:
        assert file.read(1).entries == 1000
    assert outcome.stderr.startswith("booking.f:24: HI: ")
    assert outcome.status == 1
