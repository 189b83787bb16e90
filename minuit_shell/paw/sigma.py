"""SIGMA: arithmetic on whole vectors, in single precision."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.capacity import check_length
from minuit_shell.errors import InputError
from minuit_shell.fortran.cernlib.special import FUNCTIONS
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.language.formats import parse_format
from minuit_shell.language.formulas import Grammar, Role, Term, evaluate, literal
from minuit_shell.paw.elementwise import COMPARISONS, OPERATIONS, Operation
from minuit_shell.paw.kuip.words import split_list
from minuit_shell.paw.vectors import Vectors
from minuit_shell.printout.narrator import Paper

_GRAMMAR = Grammar(
    infix={"#": 1, "&": 2, "OR": 3, "AND": 4, "+": 7, "-": 7, "*": 8, "/": 8, "**": 9}
    | dict.fromkeys(COMPARISONS, 6),
    prefix={"NOT": 5, "+": 8, "-": 8},
    synonyms={f".{word}.": word for word in (*COMPARISONS, "AND", "OR", "NOT")},
)
_TEMPORARY_VECTORS = 50  # their names are used in turn
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=(.*)")
_PRINT = re.compile(r"^\s*PRINT\s+", re.IGNORECASE)
_SETTING = re.compile(r"\s*(?:!(?:NO)?PRINT\s*)?", re.IGNORECASE)  # or an empty statement
_QUADRATURE_POINTS = 5


class _Range(NamedTuple):
    """a#b, which only ARRAY takes."""

    first: np.float32
    last: np.float32


def _array(sizes: Singles, filling: Singles | _Range | None = None) -> Singles:
    """Ones, a range along the first index, or the given values over and over."""
    shape = [int(size) for size in sizes.flat]
    if min(shape) < 1 or len(shape) > 3:
        raise InputError("ARRAY takes one to three sizes, each at least 1, and then a#b or values")
    check_length(math.prod(shape))
    if isinstance(filling, _Range):
        step = (filling.last - filling.first) / np.float32(max(shape[0] - 1, 1))
        filling = singles(filling.first + np.arange(shape[0], dtype=np.float32) * step)
    values = np.ones(1, np.float32) if filling is None else filling.ravel(order="F")
    return np.resize(values, math.prod(shape)).reshape(shape, order="F")


def _append(first: Singles, second: Singles) -> Singles:
    check_length(first.size + second.size)
    return np.concatenate([first, second])


def _differences(values: Singles) -> Singles:
    steps = np.diff(values)
    if len(steps) < 2:
        return np.resize(steps, len(values))
    return np.append(steps, 2 * steps[-1] - steps[-2])


def _order(values: Singles, keys: Singles) -> Singles:
    if values.size != keys.size:
        raise InputError("ORDER needs two vectors of one length")
    return values[np.argsort(keys, kind="stable")]


def _zeros(values: Singles) -> Singles:
    """1 at each zero, and at the nearer to zero of two neighbours that differ in sign."""
    marked = values == 0
    before = np.flatnonzero(np.sign(values[:-1]) * np.sign(values[1:]) < 0)
    marked[before + (np.abs(values[before + 1]) < np.abs(values[before]))] = True
    return singles(marked)


def _running_integral(values: Singles, spacing: Singles) -> Singles:
    """Each interval takes the cubic through the four nearest points."""
    if len(values) < _QUADRATURE_POINTS:
        raise InputError(f"QUAD needs at least {_QUADRATURE_POINTS} elements")
    f, edge = values.astype(float), np.array([9.0, 19.0, -5.0, 1.0])
    inner = 13 * (f[1:-2] + f[2:-1]) - f[:-3] - f[3:]
    return singles(np.cumsum([0, edge @ f[:4], *inner, edge @ f[:-5:-1]]) * spacing[0] / 24)


# These see a vector as one list. Sums run from first to last, which decides their rounding.
_ON_LISTS: dict[tuple[str, int], Operation] = {
    ("&", 2): _append,
    ("ANY", 1): np.any,
    ("DEL", 1): _zeros,
    ("QUAD", 2): _running_integral,
    ("VSUM", 1): lambda values: np.cumsum(values)[-1],
    ("VMIN", 1): np.min,
    ("VMAX", 1): np.max,
    ("LVMIN", 1): lambda values: np.argmin(values) + 1,
    ("LVMAX", 1): lambda values: np.argmax(values) + 1,
    ("NCO", 1): len,
    ("SUMV", 1): np.cumsum,
    ("PROD", 1): np.cumprod,
    ("MINV", 1): lambda values: np.full_like(values, values.min()),
    ("MAXV", 1): lambda values: np.full_like(values, values.max()),
    ("DIFF", 1): _differences,
    ("ORDER", 2): _order,
    ("LS", 2): lambda values, places: np.roll(values, -int(places[0]) % len(values)),
}
_ON_LISTS |= {(name, 1): _ON_LISTS[f"{name}V", 1] for name in ("MIN", "MAX")}


class Sigma:
    def __init__(
        self,
        vectors: Vectors,
        random_numbers: Callable[[int], Singles],
        paper: Paper,
        note: Callable[[str], None],
    ) -> None:
        self._vectors, self._random_numbers = vectors, random_numbers
        self._paper, self._note = paper, note
        self._temporaries = 0

    def run(self, statement: str) -> None:
        if found := _ASSIGNMENT.fullmatch(statement):
            self.store(found[1], self.evaluate(found[2]))
        elif "=" in statement:
            raise InputError("SIGMA takes name = expression, where the name has no index")
        elif not _SETTING.fullmatch(statement):
            for expression in split_list(_PRINT.sub("", statement)):
                self._print(expression.upper(), self.evaluate(expression))

    def _print(self, name: str, values: Singles) -> None:
        sizes = "".join(f"{size:5d}" for size in values.shape)
        rows = parse_format("5G15.7").write(values.ravel(order="F").tolist())
        self._paper.write(f" NCO({name:8})={sizes}", f" {name:8}{rows[0]}")
        self._paper.write_all(" " * 9 + row for row in rows[1:])

    def store(self, name: str, values: Singles) -> None:
        self._vectors.create(name, values.shape).assign(values)

    def store_temporary(self, values: Singles) -> str:
        self._temporaries = self._temporaries % _TEMPORARY_VECTORS + 1
        self.store(name := f"?SIG{self._temporaries}", values)
        return name

    def evaluate(self, expression: str) -> Singles:
        with np.errstate(all="ignore"):
            return _as_vector(evaluate(expression, _GRAMMAR, self._defined_value))

    def _defined_value(self, term: Term, operands: list[Singles | _Range]) -> Singles | _Range:
        if term.text == "#":
            return _Range(*(_as_vector(end).flat[0] for end in operands))
        if term.text == "ARRAY" and term.arity in (1, 2):
            values = _array(_as_vector(operands[0]), *operands[1:])
        else:
            values = np.atleast_1d(singles(self._value(term, list(map(_as_vector, operands)))))
        defined = np.isfinite(values)
        if defined.all():
            return values
        self._note(f"'{term.text}' is undefined or overflows here, and SIGMA makes that 0")
        return np.where(defined, values, np.float32(0))

    def _value(self, term: Term, operands: list[Singles]) -> Singles | float:
        key = term.text, term.arity
        if term.role is Role.NUMBER:
            return literal(term)
        if term.role is Role.NAME:
            is_pi = term.text == "PI" and "PI" not in self._vectors
            return np.pi if is_pi else self._vector(term.text)
        is_element = term.text in self._vectors and all(index.size == 1 for index in operands)
        if term.role is Role.CALL and is_element:
            self._vector(term.text)
            return self._vectors.element(term.text, [index.item() for index in operands])
        if key in _ON_LISTS:
            return singles(_ON_LISTS[key](*(values.ravel(order="F") for values in operands)))
        if key == ("RNDM", 1):
            return self._random_numbers(operands[0].size).reshape(operands[0].shape, order="F")
        operation = OPERATIONS.get(key) or _special_function(term)
        # Double precision, rounded once, gives the same digits on every processor.
        return singles(operation(*(v.astype(float) for v in _conformed(term, operands))))

    def _vector(self, name: str) -> Singles:
        if self._vectors[name].dtype.kind == "i":
            raise InputError(f"SIGMA cannot use the integer vector {name}")
        return self._vectors[name]


def _as_vector(value: Singles | _Range) -> Singles:
    if isinstance(value, _Range):
        raise InputError("a range a#b belongs in ARRAY(n,a#b)")
    return value


def _special_function(term: Term) -> Operation:
    if term.text not in FUNCTIONS or term.arity != (2 if term.text == "PROB" else 1):
        raise InputError(f"SIGMA has no function {term.text} of {term.arity} argument(s)")
    return FUNCTIONS[term.text]


def _conformed(term: Term, operands: list[Singles]) -> list[Singles]:
    longest = max(operands, key=np.size)
    if any(values.size not in (1, longest.size) for values in operands):
        lengths = " and ".join(str(values.size) for values in operands)
        raise InputError(f"the operands of '{term.text}' have different lengths, {lengths}")
    return [v.reshape(longest.shape if v.size > 1 else (), order="F") for v in operands]
