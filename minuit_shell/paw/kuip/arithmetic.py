"""The arithmetic, the conditions and the vector references of macros, after substitution."""

import math
import operator
import re
from collections.abc import Callable

from minuit_shell.capacity import check_nesting
from minuit_shell.errors import InputError, TooLargeError
from minuit_shell.language.formulas import Grammar, Role, Term, evaluate, literal
from minuit_shell.language.numbers import LARGEST_INTEGER, number_text, read_number
from minuit_shell.paw.kuip.words import (
    JOINT,
    QUOTED,
    closing_parenthesis,
    split_list,
    unquote,
    unquote_prose,
    unshield,
)
from minuit_shell.paw.vectors import Slice, Vectors

_GRAMMAR = Grammar(infix={"+": 1, "-": 1, "*": 2, "/": 2}, prefix={"+": 2, "-": 2})
_OPERATIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("+", 1): operator.pos,
    ("-", 1): operator.neg,
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("ABS", 1): abs,
    ("INT", 1): math.trunc,
    ("MOD", 2): math.fmod,
}
_COMPARISONS: dict[str, Callable[..., bool]] = {
    spelling: comparison
    for comparison, spellings in (
        (operator.eq, "= == .EQ."),
        (operator.ne, "<> .NE."),
        (operator.lt, "< .LT."),
        (operator.le, "<= .LE."),
        (operator.gt, "> .GT."),
        (operator.ge, ">= .GE."),
    )
    for spelling in spellings.split()
}
_OR, _AND, _RELATION = (
    re.compile(rf"{QUOTED}|[()]|({signs})", re.IGNORECASE)
    for signs in (r"\.OR\.", r"\.AND\.", r"<>|[<>=]=?|\.(?:EQ|NE|LT|LE|GT|GE)\.")
)
_REFERENCE = re.compile(r"([^()]*)(?:\((.*)\))?")


class Calculator:
    def __init__(self, vectors: Vectors) -> None:
        self._vectors = vectors

    def number(self, text: str) -> float:
        value = read_number(text)
        try:
            value = evaluate(text, _GRAMMAR, self._meaning) if value is None else value
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{text[:80]} has no finite value")
        return float(value)

    def whole(self, text: str) -> int:
        value = self.number(text)
        if abs(value) > LARGEST_INTEGER:
            raise InputError(f"{text[:80]} is too large for a whole number")
        return int(value)

    def value(self, text: str) -> float | str:
        """The number, if the text is valid arithmetic, or else the text."""
        if "'" not in text and JOINT not in text:
            try:
                return self.number(unshield(text))
            except TooLargeError:
                raise
            except InputError:
                pass
        return unquote_prose(text.strip())

    def text(self, text: str) -> str:
        value = self.value(text)
        return value if isinstance(value, str) else number_text(value)

    def holds(self, condition: str, expand: Callable[[str], str] | None, depth: int = 0) -> bool:
        """`expand` replaces the functions of a comparison, only once its outcome is needed."""
        check_nesting(depth)
        return any(
            all(
                self._factor_holds(factor.strip(), expand, depth)
                for factor in _cut(term, _AND)[::2]
            )
            for term in _cut(condition, _OR)[::2]
        )

    def slice(self, reference: str) -> Slice:
        """The vector or the part of one that is written as v, v(3), v(4:) or m(2,1:3)."""
        name, indices = split_reference(reference)
        if len(indices) > 3:
            raise InputError(f"{reference[:80]} has more than three indices")
        return self._vectors.part(name, [self._range(index) for index in indices])

    def _range(self, index: str) -> tuple[int | None, int | None]:
        low, colon, high = index.partition(":")
        first, last = (self.whole(end) if end else None for end in (low, high if colon else low))
        return first, last

    def _factor_holds(self, factor: str, expand: Callable[[str], str] | None, depth: int) -> bool:
        if factor[:5].upper() == ".NOT.":
            check_nesting(depth)
            return not self._factor_holds(factor[5:].strip(), expand, depth + 1)
        if factor.startswith("(") and closing_parenthesis(factor, 0) == len(factor) - 1:
            return self.holds(factor[1:-1], expand, depth + 1)
        if expand and "$" in factor:
            return self.holds(expand(factor), None, depth + 1)
        pieces = [piece.strip() for piece in _cut(factor, _RELATION)]
        if len(pieces) == 1 and (number := read_number(factor)) is not None:
            return number != 0  # as in IF $HEXIST(10) THEN
        if len(pieces) != 3 or not all(pieces):
            raise InputError(f"'{unshield(factor)[:80]}' is no comparison of two values")
        compare = _COMPARISONS[pieces[1].upper()]
        sides = [self.value(side) for side in pieces[::2]]
        numbers = [read_number(side) if isinstance(side, str) else side for side in sides]
        if None not in numbers:
            return compare(*numbers)
        if compare not in (operator.eq, operator.ne):
            raise InputError(f"in '{unshield(factor)[:80]}', text can only be equal or unequal")
        return compare(*map(unquote, pieces[::2]))

    def _meaning(self, term: Term, operands: list[float]) -> float:
        if term.role is Role.NUMBER:
            return literal(term)
        if operation := _OPERATIONS.get((term.text, term.arity)):
            return operation(*operands)
        if term.role is Role.NAME and self._vectors[term.text].size > 1:
            raise InputError(f"the vector {term.text} needs an index here")
        return self._vectors.element(term.text, operands)


def split_reference(reference: str) -> tuple[str, list[str]]:
    """A vector's name in capitals, and the text of each index after it."""
    found = _REFERENCE.fullmatch(reference.strip())
    if not found:
        raise InputError(f"{reference[:80]} is no vector, nor a part of one")
    return found[1].upper(), [] if found[2] is None else split_list(found[2])


def _cut(text: str, signs: re.Pattern[str]) -> list[str]:
    """Operands and, between them, the signs that stand outside quotes and parentheses."""
    pieces, start, depth = [], 0, 0
    for found in signs.finditer(text):
        depth += (found[0] == "(") - (found[0] == ")")
        if found[1] and depth == 0:
            pieces += [text[start : found.start()], found[1]]
            start = found.end()
    return [*pieces, text[start:]]
