"""The routines that need nothing but Fortran: mathematics, arrays, bits, text and clocks."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path

from minuit_shell.fortran.compiler import build_own
from minuit_shell.fortran.library import Library, Prototype

# A function of one real x, by its single and its double name, and any synonyms of the single one.
# gfortran has some of them built in; those are for routines that declare them EXTERNAL.
_FUNCTIONS = {
    "erf derf": "erf(x)",
    "erfc derfc": "erfc(x)",
    "freq dfreq": "erfc(-x / sqrt(2d0)) / 2",
    "gausin dgausn": "normal_quantile(x)",
    "gamma dgamma": "gamma(x)",
    "gammf dgammf": "gamma(x)",
    "algama dlgama alogam": "log_gamma(x)",
    "denlan": "landau(x, .true.)",
    "dislan": "landau(x, .false.)",
    "probkl": "kolmogorov_tail(x)",
    "dilog ddilog rdilog": "dilogarithm(x)",
    "expint dexpin rexpin": "dble(e1(dcmplx(x)))",
    "sinint dsinin rsinin": "sine_integral(x)",
    "cosint dcosin rcosin": "-dble(e1(i1 * x))",
    **{f"bes{kind} dbes{kind}": f"bessel_{kind}(x)" for kind in ("j0", "j1", "y0", "y1")},
    **{f"besi{n} dbesi{n}": f"scaled_i({n}, x) * exp(abs(x))" for n in (0, 1)},
    **{f"besk{n} dbesk{n}": f"scaled_k({n}, x) * exp(-x)" for n in (0, 1)},
    **{f"ebes{kind}{n} debs{kind}{n}": f"scaled_{kind}({n}, x)" for kind in "ik" for n in (0, 1)},
}
# Other functions that are one expression: their type, the declaration of their arguments, and that.
_EXPRESSIONS = {
    "prob(x, n)": ("real", "", "chi_square_tail(dble(x), n)"),
    "chisin(x, n)": ("real", "", "chi_square_quantile(dble(x), n)"),
    "gamdis(x, a)": ("real", "", "gamma_distribution(dble(x), dble(a))"),
    "binom(x, k)": ("real", "", "binomial(dble(x), k)"),
    "dbinom(x, k)": ("real*8", "real(8) x", "binomial(x, k)"),
    "cwerf(z)": ("complex", "complex z", "faddeeva(dcmplx(z))"),
    "wwerf(z)": ("complex*16", "complex(8) z", "faddeeva(z)"),
    "vsum(a, n)": ("real", "real a(n)", "sum(a)"),
    "vasum(a, n)": ("real", "real a(n)", "sum(abs(a))"),
    "vmax(a, n)": ("real", "real a(n)", "maxval(a)"),
    "vmin(a, n)": ("real", "real a(n)", "minval(a)"),
    "lvmax(a, n)": ("integer", "real a(n)", "maxloc(a, 1)"),
    "lvmin(a, n)": ("integer", "real a(n)", "minloc(a, 1)"),
    "vmod(a, n)": ("real", "real a(n)", "sqrt(sum(a * a))"),
    "vdot(a, b, n)": ("real", "real a(n), b(n)", "sum(a * b)"),
    "vdist(a, b, n)": ("real", "real a(n), b(n)", "sqrt(sum((a - b)**2))"),
    "iucomp(k, list, n)": ("integer", "integer list(n)", "findloc(list, k, 1)"),
    "jbit(k, i)": ("integer", "", "ibits(k, i - 1, 1)"),
    "jbyt(k, i, n)": ("integer", "", "ibits(k, i - 1, n)"),
}


def native_library() -> Library:
    return build_own(_text())


@functools.cache
def native_names() -> set[str]:
    """Known without a compiler."""
    heading = r"^(?:\S+ ){0,3}(?:subroutine|function) (?:own_)?(\w+)"
    return set(re.findall(heading, re.sub(r"(?m)^!.*", "", _text()), re.M))


@functools.cache
def native_types() -> dict[str, str]:
    """Of the functions that are listed above."""
    types = {head.partition("(")[0]: kind for head, (kind, _, _) in _EXPRESSIONS.items()}
    for names in _FUNCTIONS:
        types |= dict.fromkeys(names.split(), "real") | dict.fromkeys(names.split()[1:2], "real*8")
    return types


def native_prototype(name: str) -> Prototype:
    prototypes = native_library().prototypes()
    return prototypes.get(f"own_{name}") or prototypes[name]


@functools.cache
def _text() -> str:
    parts = [source(name) for name in ("functions", "numerics", "utilities")]
    for letter, kind in (("r", "4"), ("d", "8")):
        parts.append(re.sub(r"\bX(?=[a-z])", letter, source("matrices")).replace("WP", kind))
    return "\n".join([*parts, *_short_functions()])


def source(name: str) -> str:
    return Path(__file__).with_name(f"{name}.f90").read_text(encoding="utf-8")


def _short_functions() -> Iterator[str]:
    for heading, (kind, declaration, value) in _EXPRESSIONS.items():
        name = heading.partition("(")[0]
        yield f"{kind} function {heading}; use minuit_functions\n{declaration}"
        yield f"{name} = {value}; end"
    for names, value in _FUNCTIONS.items():
        for name in names.split():
            kind = native_types()[name]
            yield f"{kind} function own_{name}(given) bind(c, name='{name}_'); use minuit_functions"
            yield f"{kind} given; real(8) x; x = given; own_{name} = {value}; end"
