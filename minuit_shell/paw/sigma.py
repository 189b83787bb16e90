"""SIGMA: arithmetic on whole vectors, in single precision."""

import re
from collections.abc import Callable

import numpy as np

from minuit_shell.capacity import check_length
from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles, singles
from minuit_shell.language.formulas import Grammar, Role, Term, evaluate, literal
from minuit_shell.paw.elementwise import COMPARISONS, OPERATIONS, Operation
from minuit_shell.paw.vectors import Vectors

_GRAMMAR = Grammar(
    infix={"#": 1, "&": 2, "OR": 3, "AND": 4, "+": 7, "-": 7, "*": 8, "/": 8, "**": 9}
    | dict.fromkeys(COMPARISONS, 6),
    prefix={"NOT": 5, "+": 8, "-": 8},
    synonyms={f".{word}.": word for word in (*COMPARISONS, "AND", "OR", "NOT")},
)
_TEMPORARY_VECTORS = 50  # their names are used in turn
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=(.*)")


def _array(count: Singles, ends: Singles | None = None) -> Singles:
    length = int(count[0])
    check_length(length)
    if length < 1 or count.size > 1 or (ends is not None and ends.size > 2):
        raise InputError("ARRAY is written ARRAY(n) or ARRAY(n,a#b), with n at least 1")
    if ends is None:
        return np.ones(length, np.float32)
    step = (ends[-1] - ends[0]) / np.float32(max(length - 1, 1))
    return singles(ends[0] + np.arange(length, dtype=np.float32) * step)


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


# These see a vector as one list. Sums run from first to last, which decides their rounding.
_ON_LISTS: dict[tuple[str, int], Operation] = {
    ("&", 2): _append,
    ("#", 2): _append,
    ("ARRAY", 1): _array,
    ("ARRAY", 2): _array,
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


class Sigma:
    def __init__(self, vectors: Vectors, note: Callable[[str], None]) -> None:
        self._vectors, self._note = vectors, note
        self._random = np.random.RandomState(0)  # the one generator whose stream numpy keeps
        self._temporaries = 0

    def run(self, statement: str) -> None:
        found = _ASSIGNMENT.fullmatch(statement)
        if not found:
            raise InputError("SIGMA takes name = expression, where the name has no index")
        self.store(found[1], self.evaluate(found[2]))

    def store(self, name: str, values: Singles) -> None:
        self._vectors.create(name, values.shape).assign(values)

    def store_temporary(self, values: Singles) -> str:
        self._temporaries = self._temporaries % _TEMPORARY_VECTORS + 1
        self.store(name := f"?SIG{self._temporaries}", values)
        return name

    def evaluate(self, expression: str) -> Singles:
        with np.errstate(all="ignore"):
            return evaluate(expression, _GRAMMAR, self._defined_value)

    def _defined_value(self, term: Term, operands: list[Singles]) -> Singles:
        values = np.atleast_1d(singles(self._value(term, operands)))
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
            return np.pi if term.text == "PI" else self._vector(term.text)
        is_element = term.text in self._vectors and all(index.size == 1 for index in operands)
        if term.role is Role.CALL and is_element:
            self._vector(term.text)
            return self._vectors.element(term.text, [index.item() for index in operands])
        if key in _ON_LISTS:
            return singles(_ON_LISTS[key](*(values.ravel(order="F") for values in operands)))
        if key in OPERATIONS:
            # Double precision, rounded once, gives the same digits on every processor.
            return singles(OPERATIONS[key](*(v.astype(float) for v in _conformed(term, operands))))
        if key == ("RNDM", 1):
            self._note("RNDM gives the same numbers in every run, but not those that PAW gave")
            return singles(self._random.random_sample(operands[0].shape))
        raise InputError(f"SIGMA has no function {term.text} of {term.arity} argument(s)")

    def _vector(self, name: str) -> Singles:
        if self._vectors[name].dtype.kind == "i":
            raise InputError(f"SIGMA cannot use the integer vector {name}")
        return self._vectors[name]


def _conformed(term: Term, operands: list[Singles]) -> list[Singles]:
    longest = max(operands, key=np.size)
    if any(values.size not in (1, longest.size) for values in operands):
        lengths = " and ".join(str(values.size) for values in operands)
        raise InputError(f"the operands of '{term.text}' have different lengths, {lengths}")
    return [v.reshape(longest.shape if v.size > 1 else (), order="F") for v in operands]
