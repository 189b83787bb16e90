"""The random streams: the same bits from Fortran and from Python, and one state for both."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minuit_shell.fortran.cernlib.generators import RANLUX_SEED, Generators

DRAW = """
subroutine draw(v, n, way)
integer way
real v(n)
external ranmar
if (way.eq.1) v = [(rndm(0.), i=1,n)]
if (way.eq.2) call ranlux(v, n)
if (way.eq.3) call ranmar(v, n)
if (way.eq.4) call rnorml(v, n/2)
if (way.eq.4) call rnormx(v(n/2+1), n-n/2, ranmar)
if (way.eq.5) call rannor(v(1), v(2))
if (way.eq.6) v = [(hrndm1(1), i=1,n)]
if (way.eq.7) call hrndm2(2, v(1), v(2))
end
"""
SHOW = "import zlib\ndef show(v):\n    print(v[:2].tolist(), zlib.crc32(v.tobytes()))\n"
SHAPES = """
v/cr c(6) r 1 0 6 3 2 5
v/cr e(5) r 0 1 3 4 9
bins 1 ' ' 4 e ; put/cont 1 c
2d 2 ' ' 3 0 3 2 10 20 ; put/cont 2 c
"""


def test_the_first_numbers_are_the_published_ones():
    generators = Generators()
    assert_allclose(generators.rndm(2), [0.198525, 0.897858], atol=5e-7)
    generators.ranmar(20_000)  # Marsaglia and Zaman give the next six
    wanted = [6533892, 14220222, 7275067, 6172232, 8354498, 10633180]
    assert_array_equal(generators.ranmar(6) * 2**24, wanted)
    generators.start_ranlux(3, RANLUX_SEED)
    assert_allclose(generators.ranlux(2), [0.53981817, 0.76155043], atol=1e-8)


def test_normal_numbers_have_the_normal_moments():
    numbers = Generators().rnorml(20_000).astype(float)
    moments = [np.mean(numbers**power) for power in (1, 2, 4)]
    assert_allclose(moments, [0, 1, 3], rtol=0.06, atol=0.02)  # three standard errors


@pytest.mark.usefixtures("gfortran")
def test_fortran_and_call_take_turns_on_one_stream(words, folder):
    size = 9000  # among which some of RANLUX's are small enough to get more bits
    by_call = [f"sigma v = rndm(array({size}))"]
    by_call += [f"call {name}(v,{size})" for name in ("ranlux", "ranmar", "rnorml")]
    by_call += ["call rannor(v(1),v(2))", "v/input v(1) $CALL('hrndm1(1)')"]
    by_call += ["call hrndm2(2,v(1),v(2))"]
    in_fortran = [f"call draw(v,{1 if way == 6 else size},{way})" for way in range(1, 8)]
    for turn in (by_call, in_fortran):
        turn[4] += " ; sigma v = nint(1000*v)"  # the last bit is that of the C library's cosine
        turn[5] += " ; sigma v = nint(1000*v)"  # $CALL gives six digits

    def streams(*turns):
        text = "\n".join(f"{line}\ncall show.py(v)" for turn in turns for line in turn)
        return words(f"{SHAPES}v/cr v({size})\n{text}", DRAW)

    (folder / "show.py").write_text(SHOW)
    assert streams(by_call, in_fortran) == streams(in_fortran, by_call)


def test_seeds_can_be_set_and_read_without_a_compiler(words, monkeypatch):
    monkeypatch.setenv("PATH", "")
    macro = """
    v/cr s(1) i ; v/cr v(1)
    call rdmin(1) ; message $FORMAT($CALL('rndm(0.)'),E12.5) ; call rdmout(s) ; message $EVAL(s(1))
    call rmarin(54217137,20000,0) ; call ranmar(v,1) ; message $FORMAT(v(1)*16777216,F9.0)
    call rluxgo(3,0,0,0) ; call ranlux(v,1) ; message $FORMAT(v(1),F8.5)
    """
    lines = words(macro)
    assert lines[:3] == [["0.16034E-04"], ["69069"], ["6533892."]]
    assert lines[-1] == ["0.53982"]
