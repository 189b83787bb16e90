"""The special functions, in Fortran and in Python, against SciPy's."""

import ctypes
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from minuit_shell.fortran.cernlib.special import FUNCTIONS

POSITIVE = [2.0**-20, 0.25, 1.0, 1.875, 2.125, 7.0, 19.5, 21.0, 30.0]
ANY = [*POSITIVE, -0.25, -0.75, -2.5, -22.5]
LANDAU = stats.landau(math.log(math.pi / 2), math.pi / 2)
# The single name, the double one, and synonyms of the first.
REFERENCES = {
    "erf derf": (special.erf, ANY),
    "erfc derfc": (special.erfc, [-2.0, 0.5, 7.0]),
    "freq dfreq": (special.ndtr, [-9.0, -1.0, 0.0, 2.5]),
    "gausin dgausn": (special.ndtri, [2.0**-100, 0.125, 0.5, 0.625, 1 - 2.0**-20]),
    "gamma dgamma": (special.gamma, ANY),
    "gammf dgammf": (special.gamma, ANY),
    "algama dlgama alogam": (special.gammaln, POSITIVE),
    "denlan": (LANDAU.pdf, [-3.0, 0.0, 5.0, 49.0, 51.0, 1000.0]),
    "dislan": (LANDAU.cdf, [-3.0, 0.0, 5.0, 49.0, 51.0, 1000.0]),
    "probkl": (special.kolmogorov, [0.125, 0.25, 1.0, 3.0]),
    "dilog ddilog rdilog": (lambda x: special.spence(1 - x + 0j).real, ANY[1:]),
    "expint dexpin rexpin": (lambda x: -special.expi(-x), ANY),
    "sinint dsinin rsinin": (lambda x: special.sici(x)[0], ANY),
    "cosint dcosin rcosin": (lambda x: special.sici(abs(x))[1], ANY),
    **{f"bes{k} dbes{k}": (getattr(special, k), ANY) for k in ("j0", "j1", "i0", "i1")},
    **{f"bes{k} dbes{k}": (getattr(special, k), POSITIVE) for k in ("y0", "y1", "k0", "k1")},
    **{f"ebes{k} debs{k}": (getattr(special, k + "e"), [*ANY, 900.0]) for k in ("i0", "i1")},
    **{f"ebes{k} debs{k}": (getattr(special, k + "e"), [*POSITIVE, 900.0]) for k in ("k0", "k1")},
}
SINGLE = 2e-7  # two roundings


@pytest.mark.parametrize("names", REFERENCES)
def test_a_function_of_one_argument(native, names):
    reference, points = REFERENCES[names]
    wanted = reference(np.array(points))
    for position, name in enumerate(names.split()):
        if position == 1:
            found = [native(name, np.float64(x), result=ctypes.c_double) for x in points]
        else:
            found = [native(name, x) for x in points]
        assert_allclose(found, wanted, 1e-12 if position == 1 else SINGLE, err_msg=name)
        if name.upper() in FUNCTIONS:
            # The Landau density's integral is cut off where it can still matter in a double.
            tolerance = 1e-8 if name == "denlan" else 1e-12
            assert_allclose(FUNCTIONS[name.upper()](points), wanted, tolerance, err_msg=name)


@pytest.mark.parametrize("freedom", [1, 2, 5, 40, 3001])
def test_the_chi_square_distribution(native, freedom):
    points = [0.0, 0.5, freedom - 0.5, freedom + 2.0, freedom + 100.0]
    wanted = stats.chi2.sf(points, freedom)
    assert_allclose([native("prob", x, freedom) for x in points], wanted, SINGLE)
    assert_allclose(FUNCTIONS["PROB"](points, freedom), wanted, 1e-10)
    assert_allclose(native("chisin", 0.875, freedom), stats.chi2.ppf(0.875, freedom), SINGLE)
    found = [native("gamdis", x / 2, freedom / 2) for x in points[2:]]
    assert_allclose(found, 1 - wanted[2:], SINGLE)


def test_the_chi_square_tail_for_very_many_degrees_of_freedom():
    # Each term is the exponential of a difference of numbers near 1e10.
    found = FUNCTIONS["PROB"]([1e9, 1e9], [1e9, 1e12])
    assert_allclose(found, [stats.chi2.sf(1e9, 1e9), np.nan], 1e-5)


def test_binomial_coefficients(native):
    assert [native("binom", 10.0, k) for k in (-1, 0, 3)] == [0, 1, 120]
    assert native("dbinom", np.float64(0.5), 2, result=ctypes.c_double) == -0.125


def test_the_complex_error_function(native):
    class Pair(ctypes.Structure):
        _fields_ = (("re", ctypes.c_double), ("im", ctypes.c_double))

    class Singles(ctypes.Structure):
        _fields_ = (("re", ctypes.c_float), ("im", ctypes.c_float))

    for z in (0j, 0.25, 0.5, 1 + 1j, -3 + 0.125j, 2 - 1j, 6.25j, 7j, 40 + 2j, 5.5 + 2.0**-30 * 1j):
        double = native("wwerf", np.complex128(z), result=Pair)
        single = native("cwerf", np.complex64(z), result=Singles)
        assert_allclose(complex(double.re, double.im), special.wofz(z + 0j), 1e-13)
        assert_allclose(complex(single.re, single.im), special.wofz(z + 0j), SINGLE)


def test_outside_its_domain_a_function_is_not_a_number():
    assert np.isnan([FUNCTIONS[name](-1.0) for name in ("BESK0", "BESY1", "GAUSIN", "GAMMA")]).all()


@pytest.mark.parametrize("letter", "rd")
def test_integrals_and_zeros(native, letter):
    kind, real = (ctypes.c_float, np.float32) if letter == "r" else (ctypes.c_double, np.float64)
    tolerance = 2e-6 if letter == "r" else 1e-12

    def peak(x):
        return 1 / (x * x + 0.01) - 4

    f = ctypes.CFUNCTYPE(kind, ctypes.POINTER(kind))(lambda x: peak(x[0]))
    a, b, eps = real(0), real(1), real(tolerance / 10)
    area, results = integrate.quad(peak, 0, 1, epsabs=1e-13)[0], np.zeros((2, 1), real)
    plain = letter.replace("r", "")
    assert_allclose(native(f"{plain}gauss", f, a, b, eps, result=kind), area, tolerance)
    assert_allclose(native(f"{plain}gauss", f, b, a, eps, result=kind), -area, tolerance)
    assert_allclose(native(f"{letter}gquad", f, a, b, 96, result=kind), area, tolerance)
    native(f"{letter}adapt", f, a, b, 1, eps, real(0), *results)
    assert_allclose(results[0], area, tolerance)
    assert results[1] < 1e-4
    zero = native(f"{letter}zerox", a, b, eps, 100, f, 1, result=kind)
    assert_allclose(zero, math.sqrt(0.24), tolerance)
    rule = np.zeros((2, 5), real)
    native(f"{letter}gset", real(-1), b, 5, *rule)
    assert_allclose(rule, np.polynomial.legendre.leggauss(5), atol=tolerance)
    cubes = np.linspace(0, 1, 5, dtype=real) ** 3
    assert native(f"{plain}simps", cubes, a, b, 4, result=kind) == 0.25


@pytest.mark.parametrize("x", [0.25, 2.5, 6.0])
def test_interpolation_is_exact_for_a_polynomial_of_its_degree(native, x):
    nodes = np.float32([0, 1, 2, 4, 5])
    for degree in (1, 2, 3):
        for table in (nodes, nodes[::-1].copy()):
            assert_allclose(native("divdif", table**degree, table, 5, x, degree), x**degree, SINGLE)
