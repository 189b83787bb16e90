"""HBOOK and KUIP from CALL and from Fortran. The recorded macros cover the commonest routines."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell.fortran.cernlib.native import native_names
from minuit_shell.paw.library.linking import routine_names
from tests.support import BOWL_HEADING, ROOT

FORTRAN = """
subroutine many(n)
call hlimit(100000)
call hbook1(1,'one',10,0.,1.,0.)
call hbook1(252,'same slot',10,0.,1.,0.)
call hbook2(2,'two',2,0.,1.,2,0.,1.,0.)
call hbpro(2,0.)
do i = 1,n
  call hff1(1,nid,0.05,1.)
  call hfill(252,0.15,0.,2.)
  call hfill(2,0.2,0.7,1.)
  call hff2(2,nid,0.2,0.7,1.)
  if (i.gt.3) cycle
  if (hi(1,1).ne.i) print *,'stale'
enddo
print *,nint(hi(1,1)),nint(hi(252,2)),nint(hxy(2,0.2,0.7)),nint(hxye(2,0.2,0.7)**2)
call hreset(1,' ')
print *,nint(hi(1,1)),nint(hstati(2,3,'PROX',0))
end

function first(x)
first = hi(1,1)
end

subroutine unknown
common/quest/iquest(100)
do i = 1,5
  x = hi(77,i)
enddo
print *,'goes on',iquest(1)
iquest(12) = 5
end

subroutine commands
vector v(2)
common/kept/k
v(1) = 3
k = 1
call kuexel('sigma v = 2*v ; call other.f')
print *,nint(v(1)),k
call kuexel('message '//'done')
end

subroutine falls
call kuexel('call other.f(0)')
print *,'not reached'
end

subroutine stops
call hf1(1,0.5,3.)
stop
end

subroutine shell
call system('echo from the shell')
end

subroutine book
common/row/x,n,p(3)
common/name/tag
character*4 tag
call hbnt(5,'columns',' ')
call hbname(5,'A',x,'X,N[0,3],P(N)')
call hbnamc(5,'B',tag,'TAG:C*4')
end

subroutine reread
character*4 tag,title*20,names(2)*8,path*20
real low(2),high(2),row(2)
common/mine/n,p(3)
call hropen(1,'IN','out.hbook',' ',1024,istat)
call hcdir('SUB',' ')
call hcdir(path,'R')
call hrin(0,999,0)
call hbname(5,'A',n,'$SET:N')
call hbname(5,'A',p,'$SET:P')
call hbnamc(5,'B',tag,'$SET')
call hgnt(5,30003,ierr)
print *,path,n,nint(p(3)),' ',tag,ierr
call hgntb(5,'A',2,ierr)
names(1) = 'tag'
call hgntv(5,names,1,1,ierr)
call hgntf(5,40001,ierr)
print *,n,' ',tag,ierr
nvar = 2
call hgiven(6,title,nvar,names,low,high)
call hgnpar(6,'reread')
call hgn(6,idn,7,row,ierr)
print *,title,names(2),nint(high(1)),nint(row(2))
call hrend('IN')
call hropen(1,'IN','absent.hbook',' ',1024,istat)
print *,istat
end

function bell(x)
common/par/p(3)
bell = p(1)*exp(-0.5*((x-p(2))/p(3))**2)
end

subroutine fits
common/par/p(3)
common/quest/iquest(100)
character*8 names(3)
real e(3),x(20),y(20)
external bell
p = [100.,1.,2.]
call hbfun1(1,'bell',20,-5.,5.,bell)
call hfunc(1,bell)
write (6,'(3f9.2)') hi(1,12),hif(1,12)
p = [80.,0.,1.5]
call hfith(1,bell,'Q',3,p,e,e,e,e,chi2)
write (6,'(3f9.2)') p
p = [80.,0.,1.5]
iquest(11) = 5
iquest(12) = 16
call hfithn(1,'G','QR',3,p,e,e,e,e,chi2)
call hgfit(1,npar,npoints,chi2,x,y,names)
write (6,'(3f9.2,i4)') x(:npar),npoints
call hunpak(1,y,' ',0)
x = [(i/2.-5.25, i=1,20)]
p = [80.,0.,1.5]
call hfitv(20,20,1,x,y,y,bell,'QW',3,p,e,e,e,e,chi2)
write (6,'(3f9.2)') p
end

subroutine latest
common/hcfits/ncfits,npfits,nfpar,fitchi,fitpar(35),fitsig(35)
double precision f,edm,up,value,error,low,high,emat(3,3),above,below,plain,rho
character*10 name
call mnstat(f,edm,up,nfree,nall,iq)
call mnpout(2,name,value,error,low,high,k)
call mnerrs(2,above,below,plain,rho)
call mnemat(emat,3)
print *,npfits,nfpar,nfree,' ',name
print *,fitchi*(npfits-ncfits),real(f)
print *,fitpar(2),real(value)
print *,fitsig(2),real(error),real(plain),real(sqrt(emat(2,2)))
end
"""
OTHER = "subroutine other\ncommon/kept/k\nk = k + 1\nend\n"
FILLER = """
subroutine filler
common/row/x,n,p(3)
common/name/tag
character*4 tag,names(2)
data names/'i','twice'/
call hbookn(6,'rows',2,' ',100,names)
do i = 1,40000
  n = mod(i,4)
  p = i
  write (tag,'(a,i1)') 'n',n
  call hfnt(5)
  call hfn(6,[1.*i,2.*i])
enddo
open (9,file='out.hbook',access='direct',recl=4096)
call hrfile(9,'OUT','N')
call hmdir('SUB','S')
call hrout(0,0,' ')
call hrendc('OUT')
end
"""
CHI_SQUARE = """\
      SUBROUTINE FCN(NPAR,GIN,F,X,IFLAG,FUTIL)
      DOUBLE PRECISION F,X(*),GIN(*)
      COMMON /HMAX/ CALLS
      IF (IFLAG.EQ.1) CALL HRGET(1,'data.hbook',' ')
      IF (IFLAG.EQ.6) F=HI(2,1)
      CALLS=CALLS+1
      F=(X(1)-HI(1,1))**2+(X(2)-RNDM(0.)*FREQ(0.))**2
      END
      FUNCTION RNDM(X)
      RNDM=8
      END
"""


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.mark.usefixtures("no_compiler")
class TestWithoutACompiler:
    def test_projections_options_and_listings(self, words):
        macro = """
        call hstaf('YES') ; call hbook1(1,'line',4,0.,4.) ; call hf1e(1,0.25,2.,3.)
        call htable(2,'plane',2,0.,2.,2,0.,2.,0.) ; call hbary(2) ; call hbar2(2)
        call hbprox(2,0.) ; call hbproy(2,0.) ; call hbslix(2,2,0.) ; call hbsliy(2,2,0.)
        call hbandx(2,1.,2.,0.) ; call hbandy(2,1.,2.,0.) ; call hfill(2,0.5,1.5,3.)
        message $CALL('hstati(1,1,'' '',0)') $CALL('hie(1,1)') $CALL('hije(2,1,2)')
        v/cr v(2)
        call hunpak(2,v,'PROX',0) ; message $EVAL(v(1)) $EVAL(v(2))
        call hunpak(2,v,'PROY',0) ; message $EVAL(v(1)) $EVAL(v(2))
        call hunpak(2,v,'SLIX',2) ; message $EVAL(v(1)) $EVAL(v(2))
        call hunpak(2,v,'SLIY',2) ; message $EVAL(v(1)) $EVAL(v(2))
        call hunpak(2,v,'BANX',1) ; message $EVAL(v(1)) $EVAL(v(2))
        call hunpak(2,v,'BANY',1) ; message $EVAL(v(1)) $EVAL(v(2))
        call hidopt(1,'LOGY') ; call hmaxim(1,9.) ; call hminim(1,1.) ; call hnorma(1,4.)
        v/cr n(3) i ; call hid2(n(2),n(1)) ; call hid1(n(3),n(1))
        message $HINFO(1,'LOG') $EVAL(n(2)) $EVAL(n(3))
        call houtpu(6) ; call hbset('BSIZE',1024,0) ; call histdo
        """
        lines = words(macro)
        assert lines[0] == ["0.25", "3", "3"]
        assert ["".join(line) for line in lines[1:8]] == ["30", "03", "30", "00", "30", "00", "121"]
        assert [line[-1] for line in lines if line[0] == "=====>"] == ["line", "plane"]

    def test_files_and_directories(self, words, folder):
        macro = """
        v/cr s(1) i ; v/cr row(1) r 5
        call hbook1(1,'kept',2,0.,2.,0.) ; call hbook1(2,'lost',2,0.,2.,0.)
        call hbookn(3,'rows',1,' ',100,'x') ; call hfn(3,row)
        call hrput(0,'ALL.hbook','N') ; call hdelet(0)
        call hropen(1,'TOP','all.hbook','U',1024,s) ; call hscr(2,0,' ')
        call hmdir('A',' ') ; call hddir('A') ; call hldir(' ','T')
        v/input row 0 ; call hgnf(3,1,row,s) ; message $EVAL(row(1)) $EVAL(s(1))
        """
        lines = words(macro)
        assert [line[-1] for line in lines[:-1]] == ["//TOP", "kept", "rows"]
        assert lines[-1] == ["5", "0"]
        assert (folder / "all.hbook").exists()

    def test_arrays_and_bits(self, words):
        macro = """
        v/cr a(3) r 3 -4 12 ; v/cr b(3) ; v/cr k(3) i
        call ucopy(a,b,3) ; call vscale(b,2.,b,3) ; call vadd(a,b,b,3) ; call vsub(b,a,b,2)
        call vzero(b(2),1) ; call sortzv(a,k,3,1,1,0) ; v/write b,k ! f5.0,i3
        call sbit1(k,32) ; call sbit0(k,1) ; call sbyt(13,k,5,3)
        message $ICALL('jbyt(k,1,8)') $ICALL('jbit(k,32)') $ICALL('lenocc(''a b '')')
        message $CALL('vmod(a,3)') $CALL('vdot(a,b,2)') $FORMAT($DCALL('dfreq(1.)'),F8.4)
        """
        assert words(macro) == [
            *(["6.", "3"], ["0.", "1"], ["36.", "2"]),
            *(["82", "1", "3"], ["13", "18", "0.8413"]),
        ]

    @pytest.mark.parametrize(
        ("line", "message"),
        [
            ("call hi(1)", "HI takes 2 arguments, not 1"),
            ("call hi(1,1.5)", "argument 2 of HI must be a whole number"),
            ("call hi(1,9)", "HI: there is no bin 9"),
            ("call hunpak(1,v,' ',0)", "argument 2 of HUNPAK needs 3 elements, and has 2"),
            ("call hbook1(1,2,3,0.,1.,0.)", "argument 2 of HBOOK1 must be a text"),
            ("call hopera(1,'%',1,2,1.,1.)", "the operation is one of"),
            ("call hrndm1(1)", "needs contents"),
            ("call hbnt(2,'t',' ') ; call hbname(2,'A',v,'X')", "only from Fortran"),
            ("call besk0(-1.)", "BESK0 has no value at -1"),
            ("call hfitga(1)", "hfitga is no CERNLIB routine that minuit-shell can call"),
            ("call timex(v)", "needs the compiler gfortran"),
        ],
    )
    def test_a_wrong_call_is_an_error_with_its_line(self, paw, line, message):
        outcome = paw(f"1d 1 ' ' 3 0 1 ; v/cr v(2)\n{line}")
        assert outcome.status == 1
        assert "m.kumac:3: " in outcome.stderr
        assert message in outcome.stderr


@pytest.mark.usefixtures("gfortran")
class TestFromFortran:
    def test_waiting_fills_and_remembered_values_are_never_seen(self, words):
        again = "message $CALL('first(0.)')\ncall hf1(1,0.,4.)\nmessage $CALL('first(0.)')"
        lines = words(f"call many(20000)\n{again}", FORTRAN)
        assert lines == [["20000", "40000", "40000", "40000"], ["0", "20000"], ["0"], ["4"]]

    def test_the_fortran_goes_on_after_an_error_which_is_reported_once(self, paw):
        outcome = paw("call unknown\nmessage $IQUEST(1) $IQUEST(12)", FORTRAN)
        assert outcome.status == 1
        assert outcome.stderr.count("m.kumac:2: HI: there is no histogram or ntuple 77") == 1
        assert outcome.stdout.split()[-5:] == ["goes", "on", "1", "1", "5"]

    def test_a_command_shares_vectors_and_commons_with_its_caller(self, words, folder):
        (folder / "other.f").write_text(OTHER)
        assert words("call commands", FORTRAN) == [["6", "2"], ["done"]]

    def test_a_crash_under_a_command_ends_its_caller_and_no_more(self, paw, folder):
        (folder / "other.f").write_text("subroutine other(k)\nk = 1/k\ncall abort\nend\n")
        outcome = paw("call falls\n1d 1 ' ' 1 0 1\nmessage $CALL('first(0.)')", FORTRAN)
        assert outcome.status == 1
        assert "other.f crashed" in outcome.stderr
        assert outcome.stdout.split() == ["0"]

    def test_entries_made_before_a_stop_are_kept(self, paw):
        outcome = paw("1d 1 ' ' 1 0 1\ncall stops\nmessage $HINFO(1,'SUM')", FORTRAN)
        assert (outcome.status, outcome.stdout.split()) == (1, ["3"])

    def test_system_needs_permission(self, paw, words):
        refused = paw("call shell", FORTRAN)
        assert (refused.status, refused.stdout) == (1, "")
        assert "--allow-shell" in refused.stderr
        assert words("call shell", FORTRAN, "--allow-shell") == [["from", "the", "shell"]]

    def test_ntuples_booked_in_one_file_are_filled_in_another_and_read_back(self, words, folder):
        (folder / "filler.f").write_text(FILLER)
        assert words("call book\ncall filler.f\nh/delete 0\ncall reread", FORTRAN) == [
            ["//IN/SUB", "3", "30003", "n3", "0"],
            ["2", "n1", "1"],
            ["rows", "twic", "40000", "14"],
            ["1"],
        ]

    def test_fits_find_the_function_that_filled_the_histogram(self, words):
        lines = [line for line in words("call fits", FORTRAN) if "." in line[0]]
        assert lines[0] == [f"{100 * np.exp(-(0.125**2) / 2):.2f}"] * 2
        assert_allclose(np.array([line[:3] for line in lines[1:]], float), [[100, 1, 2]] * 3, 0.01)
        assert lines[2][3] == "12"

    def test_the_latest_fit_can_be_asked_for(self, words):
        fit = "v/cr x(4) r 1 2 3 4 ; v/cr y(4) r 1 3 2 5\nv/fit x y ? p1 Q0\ncall latest"
        counts, *numbers = words(fit, FORTRAN)[-4:]
        assert counts == ["4", "2", "2", "P2"]
        # The least-squares line has the slope 1.1 ± 1/√5, and leaves 2.7.
        for line, wanted in zip(numbers, (2.7, 1.1, 0.2**0.5), strict=True):
            assert_allclose(np.array(line, float), wanted, 1e-3)

    def test_call_reaches_a_routine_that_only_fortran_has(self, words):
        macro = "v/cr a(2,2) r 2 0 0 4 ; v/cr k(1) i\ncall rsinv(2,a,2,k)\nv/write a ! 4f6.2"
        lines = words(f"{macro}\nmessage $FORMAT($CALL('probkl(1.)'),F6.2)")
        assert lines == [["0.50", "0.00", "0.00", "0.25"], ["0.27"]]

    def test_an_fcn_reads_a_histogram_and_its_own_names_win(self, words, cli, folder):
        words("1d 1 ' ' 1 0 1 ; call hf1(1,0.5,7.) ; call hrput(1,'data.hbook','N')")
        (folder / "fcn.f").write_text(CHI_SQUARE)
        (folder / "fit.mnc").write_text(f"{BOWL_HEADING}CALL 6\nMIGRAD\n")
        outcome = cli("--fcn", "fcn.f", "fit.mnc")
        assert "HI: there is no histogram or ntuple 2" in outcome.stderr
        assert_allclose([outcome.parameter(name)["value"] for name in "ab"], [7, 4], 1e-3)

    def test_the_manual_names_every_routine(self):
        named = set(re.findall(r"\w+", (ROOT / "docs" / "cernlib.md").read_text().lower()))
        assert native_names() <= routine_names()
        assert [n for n in routine_names() - named if not n.startswith("minuit_")] == []
