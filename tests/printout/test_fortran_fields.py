import math

import pytest

from minuit_shell.language.fortran_fields import exponential, fixed, general, integer


@pytest.mark.parametrize(
    ("field", "value", "width", "digits", "written"),
    [
        (general, 0.0, 12, 4, "   0.000    "),
        (general, 0.099996, 12, 4, "  0.1000    "),
        (general, 9999.4, 12, 4, "   9999.    "),
        (general, 9999.6, 12, 4, "  0.1000E+05"),
        (general, -0.02, 10, 4, "-.2000E-01"),
        (general, -math.inf, 12, 4, "   -Infinity"),
        (exponential, 1e-120, 10, 3, " 0.100-119"),
        (exponential, 0.125, 9, 2, " 0.12E+00"),
        (fixed, -0.5, 5, 3, "-.500"),
        (fixed, 123.0, 5, 2, "*****"),
        (fixed, math.inf, 5, 1, "  Inf"),
        (fixed, math.nan, 6, 3, "   NaN"),
    ],
)
def test_a_number_is_written_as_fortran_writes_it(field, value, width, digits, written):
    assert field(value, width, digits) == written


def test_an_integer_that_does_not_fit_becomes_asterisks():
    assert (integer(999, 3), integer(1000, 3)) == ("999", "***")
