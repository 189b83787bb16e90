"""Matrices, and KERNLIB's arrays, bits, text and clocks."""

import ctypes
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

GENERAL = np.array([[0, 2, 1], [1, 1, 0], [4, -1, 3]])
POSITIVE = GENERAL @ GENERAL.T
SIDES = np.array([[1, 0], [2, 5], [3, -1]])


@pytest.fixture(params="rd")
def solver(request, native):
    """Calls with the matrix and the sides in arrays that are larger than they need be."""
    real = np.float32 if request.param == "r" else np.float64

    class Solver:
        def take(self, matrix):
            self.a, self.b = (np.pad(m, (0, 2)).astype(real, "F") for m in (matrix, SIDES))
            self.work, self.failed = np.zeros(3, np.int32), np.full(1, 7, np.int32)
            self.determinant, self.range = np.zeros(1, real), np.ones(1, np.int32)

        def __call__(self, name, *rest):
            native(request.param + name, 3, self.a, 5, *rest)

        def check(self, array, wanted):
            assert_allclose(array, np.pad(wanted, (0, 2)), atol=200 * np.finfo(real).eps)
            assert self.failed == 0

    return Solver()


def test_general_matrices(solver):
    s, inverse = solver, np.linalg.inv(GENERAL)
    s.take(GENERAL)
    s("inv", s.work, s.failed)
    s.check(s.a, inverse)
    s.take(GENERAL)
    s("eqn", s.work, s.failed, 2, s.b)
    s.check(s.b, inverse @ SIDES)
    s.take(GENERAL)
    s("eqinv", s.work, s.failed, 2, s.b)
    s.check(s.a, inverse)
    s.check(s.b, inverse @ SIDES)
    s.take(GENERAL)
    s("fact", s.work, s.failed, s.determinant, s.range)
    s("feqn", s.work, 2, s.b)
    s("finv", s.work)
    s.check(s.a, inverse)
    s.check(s.b, inverse @ SIDES)
    assert (s.determinant[0], s.range[0]) == (-11, 0)
    s.take(np.ones((3, 3)))
    s("inv", s.work, s.failed)
    assert s.failed == -1


def test_positive_definite_matrices(solver):
    s, inverse = solver, np.linalg.inv(POSITIVE)
    s.take(POSITIVE)
    s("sinv", s.failed)
    s.check(s.a, inverse)
    s.take(POSITIVE)
    s("seqn", s.failed, 2, s.b)
    s.check(s.b, inverse @ SIDES)
    s.take(POSITIVE)
    s("sfact", s.failed, s.determinant, s.range)
    s("sfeqn", 2, s.b)
    s("sfinv")
    s.check(s.a, inverse)
    s.check(s.b, inverse @ SIDES)
    assert_allclose(s.determinant, 121, 1e-5)
    s.take(np.diag([1, -1, 1]))
    s("sinv", s.failed)
    assert s.failed == -1


A, B = np.float32([3, -4, 12]), np.float32([1, 2, 2])
RESULT = object()


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (("vzero", RESULT, 2), [0, 0, 9]),
        (("uzero", RESULT, 2, 3), [9, 0, 0]),
        (("vfill", RESULT, 2, 1.5), [1.5, 1.5, 9]),
        (("ufill", RESULT, 3, 3, 1.5), [9, 9, 1.5]),
        (("ucopy", A, RESULT, 2), [3, -4, 9]),
        (("ucopy2", A, RESULT, 3), A),
        (("vadd", A, B, RESULT, 3), A + B),
        (("vsub", RESULT, B, RESULT, 3), 9 - B),
        (("vmul", A, B, RESULT, 3), A * B),
        (("vscale", A, 2.0, RESULT, 3), 2 * A),
        (("vbias", A, 2.0, RESULT, 3), A + 2),
        (("vlinco", A, 2.0, B, -1.0, RESULT, 3), 2 * A - B),
        (("vunit", A, RESULT, 3), A / 13),
        (("cross", A, B, RESULT), np.cross(A, B)),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_routine_that_fills_an_array(native, call, wanted):
    result = np.full(3, 9, np.float32)
    native(*(result if each is RESULT else each for each in call))
    assert_array_equal(result, wanted)


def test_functions_of_arrays_bits_and_text(native):
    assert [native(name, A, 3) for name in ("vsum", "vasum", "vmax", "vmin", "vmod")] == [
        *(11, 19, 12, -4, 13)
    ]
    assert (native("vdot", A, B, 3), native("vdist", A, B, 1)) == (19, 2)
    calls = [("lvmax", A, 3), ("lvmin", A, 3), ("iucomp", 5, np.int32([4, 5, 5]), 3)]
    calls += [("locatf", np.float32([1, 2, 4]), 3, x) for x in (0.0, 2.0, 3.0)]
    calls += [("jbit", 6, 1), ("jbit", 6, 2), ("jbyt", 0b110100, 3, 3), ("lenocc", b"a b  ")]
    found = [native(*call, result=ctypes.c_int) for call in calls]
    assert found == [3, 2, 2, 0, 2, -2, 0, 1, 5, 3]


def test_setting_bits_and_letter_case(native):
    word, text = np.int32([1]), np.array(b"Az 1")
    for call in [("sbit1", word, 2), ("sbit0", word, 1), ("sbit", 3, word, 3)]:
        native(*call)
    native("sbyt", 13, word, 5, 3)
    native("cltou", text)
    assert (word[0], text) == (0b1010110, b"AZ 1")
    native("cutol", text)
    assert text == b"az 1"


def test_sorting_keeps_the_order_of_equal_elements(native):
    whole = np.random.default_rng(1).integers(-9, 9, 77, np.int32)
    reals, index = whole.astype(np.float32), np.zeros(77, np.int32)
    native("sortzv", reals, index, 77, 1, 0, 0)
    assert_array_equal(index - 1, np.argsort(whole, kind="stable"))
    index[:3] = 5, 2, 9
    native("sortzv", whole, index, 3, -1, 1, 1)
    assert index[:3].tolist() == sorted([5, 2, 9], key=lambda k: -whole[k - 1])
    wanted = np.sort(whole)
    native("flpsor", reals, 77)
    native("intsor", whole, 77)
    assert_array_equal([reals, whole], [wanted, wanted])


def test_clocks(native):
    seconds, stamp, text = np.zeros((4, 1), np.float32), np.zeros((2, 1), np.int32), bytearray(16)
    native("timest", 1e6)
    for name, result in zip(("timex", "timed", "timel", "timex"), seconds, strict=True):
        native(name, result)
    first, lap, left, last = seconds.ravel()
    assert 0 <= first <= last
    assert 0 <= lap <= last
    assert_allclose(left, 1e6 - last, atol=1)
    moments = [time.localtime()]
    native("datime", *stamp)
    native("datimh", *np.frombuffer(text, np.int32).reshape(2, 2))
    moments.append(time.localtime())
    assert f"{stamp[0, 0]:06}{stamp[1, 0]:04}" in [time.strftime("%y%m%d%H%M", m) for m in moments]
    assert text[:13].decode() in [time.strftime("%d/%m/%y%H.%M", m) for m in moments]
