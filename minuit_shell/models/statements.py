"""The text of MODEL: its parts, and what each name in a formula stands for."""

import math
import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from minuit_shell.errors import FormulaError, InputError, did_you_mean
from minuit_shell.language.formulas import Role, Term
from minuit_shell.models.expressions import Node, names_in, read_formula
from minuit_shell.models.functions import FUNCTIONS
from minuit_shell.models.table import Table, as_written, listing

_KEYWORD = re.compile(r"\s*(POISSON|EVENTS)\s+(?=[\w'\"(])", re.IGNORECASE)
_QUOTED = re.compile(r"""'(?:[^']|'')*'|"[^"]*\"""")
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_PLUS_MINUS = re.compile(r"\+/?-|±")


class Form(Enum):
    WEIGHTED = auto()  # y +- e = f
    UNWEIGHTED = auto()  # y = f
    POISSON = auto()
    EVENTS = auto()


class Parts(NamedTuple):
    """Each formula has blanks before it, so that it stands where it did in the whole."""

    form: Form
    observed: str
    error: str
    expected: str


def take_apart(text: str) -> Parts:
    bare = _QUOTED.sub(lambda quoted: "q" * len(quoted[0]), text)
    keyword, equals = _KEYWORD.match(bare), _EQUALS.search(bare)
    if not equals:
        raise FormulaError("a model needs an =, as in y +- dy = a + b*x", len(text))
    start, sign = keyword.end() if keyword else 0, _PLUS_MINUS.search(bare, 0, equals.start())
    if keyword and sign:
        raise FormulaError(f"{keyword[1].upper()} takes no errors", sign.start())

    def part(first: int, end: int | None) -> str:
        return " " * first + text[first:end]

    return Parts(
        Form[keyword[1].upper()] if keyword else Form.WEIGHTED if sign else Form.UNWEIGHTED,
        part(start, (sign or equals).start()),
        part(sign.end(), equals.start()) if sign else "",
        part(equals.end(), None),
    )


class Statement(NamedTuple):
    """A model's formulas, with the meaning that their names were found to have."""

    text: str
    meanings: Mapping[str, str | int]  # by the name as written: a column, or a parameter's place
    parameters: tuple[str, ...]

    def tree(self, formula: str) -> Node:
        def leaf(term: Term) -> Node:
            meaning = self.meanings.get(term.written)
            if meaning is None:
                return Node(number=math.pi)
            return Node(column=meaning) if isinstance(meaning, str) else Node(parameter=meaning)

        return read_formula(formula, leaf)


class Naming:
    """Tells columns from parameters, and keeps `notes` on what may not be meant so."""

    def __init__(self, table: Table, formulas: Sequence[str], defined: Mapping[int, str]) -> None:
        self._table, self._defined = table, defined
        self._words = {_name_of(term) for text in filter(None, formulas) for term in names_in(text)}
        self._columns = table.spellings(self._words)
        self._meanings: dict[str, str | int] = {}
        self._parameters: list[str] = []
        self.notes: list[str] = []

    def statement(self, text: str) -> Statement:
        return Statement(text, self._meanings, tuple(self._parameters))

    def read(self, formula: str, *, with_parameters: bool) -> None:
        for term in names_in(formula):
            name = _name_of(term)
            if column := self._column_for(name, surely=not with_parameters):
                self._meanings[term.written] = column
            elif name in self._table.skipped and name not in self._defined.values():
                raise FormulaError(f"{name} does not hold one number for each row", term.column)
            elif term.written.lower() == "pi":
                continue
            elif not with_parameters:
                raise self.unknown_column(term)
            else:
                parameter = self._parameter_for(term)
                if parameter not in self._parameters:
                    self._parameters.append(parameter)
                    self._doubt(parameter, formula[term.column :])
                self._meanings[term.written] = self._parameters.index(parameter)

    def unknown_column(self, term: Term) -> FormulaError:
        name, table = _name_of(term), self._table
        hint = did_you_mean(name, map(as_written, self._columns))
        hint = hint or f"; there are {listing(table.names)}"
        return FormulaError(f"{table.source} has no column {name[:40]}{hint}", term.column)

    def _column_for(self, name: str, surely: bool) -> str | None:
        """Case is ignored, unless it may tell a parameter from a column, as in N and n."""
        if name in self._columns:
            return self._columns[name]
        alike = [own for own in self._columns if own.lower() == name.lower()]
        if len(alike) != 1:
            return None
        if not surely:
            minds_case = not self._table.ignores_case and self._words & self._columns.keys()
            if alike[0] in self._words or name in self._defined.values():
                return None
            if len(name) == 1 and minds_case:
                return None
            if minds_case and name not in self._meanings:
                self.notes.append(f"{name} is taken for the column {alike[0]}")
        return self._columns[alike[0]]

    def _parameter_for(self, term: Term) -> str:
        name, defined = _name_of(term), list(self._defined.values())
        if term.role is Role.NAME and name[0] in "$?":
            if not re.fullmatch(r"\$[0-9]{1,9}", name) or int(name[1:]) not in self._defined:
                raise FormulaError(f"{name[:40]} is no defined parameter", term.column)
            name = self._defined[int(name[1:])]
        alike = [own for own in defined if own.lower() == name.lower() and own not in self._words]
        name = alike[0] if alike and name not in defined else name
        if defined.count(name) > 1:
            raise FormulaError(f"several parameters are named {name}", term.column)
        if term.role is Role.NAME and name.lower() in FUNCTIONS and name not in defined:
            cause = f"{name} is a function, as in {name}({FUNCTIONS[name.lower()].arguments})"
            raise FormulaError(cause, term.column)
        return name

    def _doubt(self, name: str, onwards: str) -> None:
        if name in self._defined.values():
            return
        if re.match(r"e\s*(\^|\*\*)", onwards):
            self.notes.append("e is a new parameter; for the exponential, write exp(...)")
        for column in self._table.names:
            if _is_slip_for(name, column, column in self._words):
                self.notes.append(
                    f"{name} is a new parameter; did you mean the column {as_written(column)}?"
                )


def _name_of(term: Term) -> str:
    return term.text if term.role is Role.TEXT else term.written


def _is_slip_for(name: str, column: str, is_used: bool) -> bool:
    """Beside a column that is used, x0 or N is a usual name for a parameter."""
    import difflib

    typed, meant = name.lower(), column.lower()
    if is_used and (len(meant) < 3 or re.fullmatch(re.escape(meant) + r"_?[0-9]", typed)):
        return typed == 2 * meant
    is_shuffled = len(typed) > 1 and sorted(typed) == sorted(meant)
    is_its_word = typed == re.split(r"[\s(\[/]", meant)[0] or typed == 2 * meant
    return is_shuffled or is_its_word or difflib.SequenceMatcher(None, typed, meant).ratio() >= 0.75


def read_model(text: str, table: Table, defined: Mapping[int, str]) -> tuple[Statement, list[str]]:
    """The statement, and notes on it. `defined` has the names of the parameters so far."""
    form, observed, error, expected = take_apart(text)
    naming = Naming(table, (observed, error, expected), defined)
    naming.read(observed, with_parameters=False)
    for formula in filter(None, (error, expected)):
        naming.read(formula, with_parameters=True)
    statement = naming.statement(text)
    left, right = statement.tree(observed), statement.tree(expected)
    start = len(observed) - len(observed.lstrip())
    if not left.columns:
        raise FormulaError("the left side must hold a column", start)
    if form is Form.EVENTS:
        if left.column is None:
            raise FormulaError("EVENTS needs one column here, not a formula", start)
        for term in names_in(expected):
            meaning = statement.meanings.get(term.written)
            if isinstance(meaning, str) and meaning != left.column:
                cause = f"a density of {left.column} cannot depend on the column {meaning}"
                raise FormulaError(cause, term.column)
    elif error and not statement.tree(error).columns:
        # Such a parameter would only grow, so it is surely a mistyped column.
        for term in names_in(error):
            place = statement.meanings.get(term.written)
            is_loose = isinstance(place, int) and place not in right.parameters
            if is_loose and statement.parameters[int(place or 0)] not in defined.values():
                raise naming.unknown_column(term)
    if not statement.parameters:
        raise InputError("this model has no parameter: each name in it is a column")
    return statement, naming.notes
