"""PAW's functions and subroutines, compiled and run."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minuit_shell.errors import FcnError, InputError
from minuit_shell.fortran.comis import Comis
from minuit_shell.language.text import lines_of

pytestmark = pytest.mark.usefixtures("gfortran")

ROUTINES = """\
function line(x)
real line
common/pawpar/a,b
line=a+b*x  ! single arithmetic
end
function spot(x,y)
spot=p(1)*x+p(2)*y
common/pawpar/p(1)
end
function plane(x)
dimension x(4)
plane=x(1)+10*x(4)
end
function fine(x)
double precision p(24),value,grad(2)
common/hcfitd/p,value
value=p(1)+p(2)*x
grad(1)=1
grad(2)=x/3d0
call hderiv(grad)
fine=value
end
function sloped(x)
real g(2)
data g/1.,0./
g(2)=x
sloped=x
if (x.gt.0.) call hderiv(g)
end
double precision function wide(x)
double precision x
wide=x/3
end
function calls(x)
n=n+1
calls=n
end
function gamma(x)
gamma=-x
end
function own(x)
own=gamma(x)
end
function cern(x)
external erf
dimension x(2)
if (x(1).eq.1) cern=freq(x(2))
if (x(1).eq.2) cern=prob(x(2),4)
if (x(1).eq.3) cern=prob(x(2),3)
if (x(1).eq.4) cern=erf(x(2))
if (x(1).eq.5) cern=denlan(x(2))
end
subroutine show(text,n,v)
character*(*) text
real v(n)
type *,text,len(text)
v(n)=7
end
function bad(x)
if (x.eq.1) stop 'no good'
if (x.eq.2) call hbook1(1)
if (x.eq.3) open(10,file='absent.dat',status='old')
if (x.eq.4) call kill(getpid(),11)
bad=x
end
"""


@pytest.fixture
def vectors():
    return {}


@pytest.fixture
def comis(vectors):
    def create(name, shape, integer):
        vectors[name] = np.zeros(shape, np.int32 if integer else np.float32)

    comis = Comis(vectors.get, create)
    yield comis
    comis.close()


@pytest.fixture
def loaded(comis):
    load(comis, ROUTINES)
    return comis


def load(comis, text):
    return comis.load(lines_of(text, "fit.kumac"))


def test_a_function_works_in_single_arithmetic(loaded):
    x = np.linspace(0, 1, 30_000)
    expected = np.float32(0.1) + np.float32(0.7) * x.astype(np.float32)
    assert_array_equal(loaded.function("LINE")(x, [0.1, 0.7]).values, expected)


def test_a_point_arrives_as_two_arguments_or_as_an_array(loaded):
    assert_array_equal(loaded.function("spot")([[1, 2], [3, 4]], [1, 10]).values, [21, 43])
    assert_array_equal(loaded.function("plane")([[1, 2, 3, 4], [5, 6, 7, 8]], []).values, [41, 85])


def test_doubles_pass_through_hcfitd_and_hderiv(loaded):
    curve = loaded.function("fine")([1, 2], [0.1, 0.7], double=True, derivatives=True)
    assert_array_equal(curve.values, [0.1 + 0.7, 0.1 + 1.4])
    assert_array_equal(curve.derivatives, [[1, 1 / 3], [1, 2 / 3]])
    assert loaded.function("wide")([1], []).values[0] == 1 / 3


def test_options_that_the_function_does_not_serve_are_refused(loaded):
    sloped = loaded.function("sloped")
    assert_array_equal(sloped([2], [0, 0], derivatives=True).derivatives, [[1, 2]])
    with pytest.raises(FcnError, match="SLOPED to call HDERIV"):
        sloped([2, -1], [0, 0], derivatives=True)
    with pytest.raises(InputError, match="SLOPED to use COMMON/HCFITD/"):
        sloped([2], [0, 0], double=True)


def test_variables_keep_their_values_until_the_text_is_loaded_again(loaded):
    assert_array_equal(loaded.function("calls")([0, 0], []).values, [1, 2])
    assert loaded.call("calls", [0]) == 3
    load(loaded, ROUTINES)
    assert loaded.call("calls", [0]) == 1


def test_the_users_routine_wins_over_a_built_in_one(loaded):
    assert loaded.call("own", [3]) == -3


def test_cernlib_functions_follow_their_formulas(loaded):
    values = loaded.function("cern")([[1, 1], [2, 3], [3, 2], [4, 1]], []).values
    odd = math.erfc(1) + 2 / math.sqrt(math.pi) / math.e
    assert_allclose(values, [0.8413447461, 2.5 * math.exp(-1.5), odd, math.erf(1)], rtol=2e-7)


def test_the_landau_density_is_its_defining_integral(loaded):
    x = np.array([-2, -0.25, 1, 10, 100])
    t = np.linspace(1e-9, 6, 20_001) ** 2
    integrand = np.exp(-t * np.log(t) - x[:, np.newaxis] * t) * np.sin(np.pi * t) / np.pi
    values = loaded.function("cern")([[5, at] for at in x], []).values
    assert_allclose(values, np.trapezoid(integrand * 2 * np.sqrt(t), np.sqrt(t)), rtol=1e-6)


def test_call_passes_text_numbers_and_vectors(loaded, capsys):
    vector = np.zeros(2, np.float32)
    assert loaded.call("show", ["hello", 2.0, vector]) is None
    assert capsys.readouterr().out.split() == ["hello", "5"]
    assert_array_equal(vector, [0, 7])


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("show", [1], "takes 3 arguments, not 1"),
        ("show", ["a", 1.5, 0], "declares an INTEGER"),
        ("shov", [], "did you mean SHOW"),
    ],
)
def test_a_wrong_call_is_refused(loaded, name, arguments, message):
    with pytest.raises(InputError, match=message):
        loaded.call(name, arguments)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (1, "executed STOP\nSTOP no good"),
        (2, "fit.kumac:61: the routine HBOOK1 is missing"),
        (3, "fit.kumac:62: Fortran run-time error: Cannot open file 'absent.dat'"),
        (4, "crashed"),
    ],
)
def test_a_failure_is_explained_and_the_function_works_again(loaded, x, message):
    bad = loaded.function("bad")
    with pytest.raises(FcnError, match=message):
        bad([x], [])
    assert bad([9], []).values[0] == 9


def test_vectors_are_read_written_and_created(comis, vectors):
    load(comis, "function f(x)\nvector table,\n &  k(2),out(2)\nout(2)=x\nf=table(1,2)+k(2)\nend")
    vectors["TABLE"] = np.array([[1, 2], [3, 4]], np.float32)
    f = comis.function("f")
    vectors["K"][1] = 10
    assert f([5], []).values[0] == 12
    assert_array_equal(vectors["OUT"], [0, 5])


def test_files_share_their_routines_and_common_blocks(comis, folder):
    (folder / "shared.inc").write_text("common/setup/unit//offset\n")
    (folder / "-set up's.f").write_text(
        "subroutine setup(v)\ninclude 'shared.inc'\noffset=v\nend\nfunction two(x)\ntwo=2*x\nend\n"
    )
    assert comis.load_file("-set up's.f") == ["SETUP", "TWO"]
    comis.call("setup", [100])
    load(comis, "function f(x)\ncommon a\nf=a+two(x)\nend")
    assert comis.call("f", [1]) == 102
    load(comis, "function two(x)\ntwo=3*x\nend")
    assert comis.call("f", [1]) == 103


def test_an_error_names_the_line_and_loads_nothing(comis):
    with pytest.raises(InputError, match=r"^fit\.kumac:4: "):
        load(comis, "* comment\nfunction f(x)\n\nf=(x+\n     + 1\nend")
    assert "f" not in comis
