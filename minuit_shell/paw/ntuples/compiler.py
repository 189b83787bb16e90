"""What the names in an ntuple's formulas mean."""

from __future__ import annotations

import functools
import itertools
import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from minuit_shell.capacity import check_nesting
from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.fortran.cernlib.special import FUNCTIONS
from minuit_shell.hbook.ntuples import Array
from minuit_shell.language.formulas import Role, Term, evaluate
from minuit_shell.paw import formulas
from minuit_shell.paw.formulas import CONSTANTS, GRAMMAR, SOURCE_SUFFIX, is_whole, operation_named
from minuit_shell.paw.ntuples import expressions
from minuit_shell.paw.ntuples.cuts import Cuts, cut_number
from minuit_shell.paw.ntuples.expressions import Bounds, Expression, combined, fixed, itemwise
from minuit_shell.paw.ntuples.functions import RowFunctions
from minuit_shell.paw.ntuples.masks import Masks
from minuit_shell.paw.ntuples.rows import Layout, Table, Values
from minuit_shell.paw.ntuples.usage import RANDOM_STREAM, Usage

if TYPE_CHECKING:
    from minuit_shell.paw.workspace import Workspace

Operand = Expression | Bounds | None  # None is the omitted end of a range

_LEADING_FILE = re.compile(rf"[-\w./~$]+?{SOURCE_SUFFIX}", re.IGNORECASE)


class Compiler:
    """For the formulas of one command, on one table."""

    def __init__(self, paw: Workspace, table: Table, functions: RowFunctions) -> None:
        self._paw, self._table, self._functions = paw, table, functions
        self._cuts: dict[int, Expression] = {}
        self._nesting = 0
        self._usages: list[Usage] = []
        self.width = 1  # the most words that one row needs at a time

    @property
    def needs_row_order(self) -> bool:
        """Whether one part changes what another uses, so that they must take each row in turn."""
        return any(a.disturbs(b) for a, b in itertools.permutations(self._usages, 2))

    def compile(self, text: str) -> Expression:
        file = _LEADING_FILE.match(text := text.strip())
        if file and self._is_path(file[0]):
            text = f"{self._functions.load(file[0], self._table)}.f{text[file.end() :]}"
        return _plain(evaluate(text, GRAMMAR, self._meaning))

    def column(self, position: int) -> Expression:
        variable = self._table.variables[position]
        self.width = max(self.width, int(np.prod(variable.shape)))
        return Expression(functools.partial(self._table.values, position), bool(variable.shape))

    def _is_path(self, text: str) -> bool:
        """Whether / and - are part of a file's name here, and no operators."""
        sources = (self._paw.find_file(name) for name in (text, text.rpartition(".")[0] + ".f"))
        return text.startswith(("/", "./", "../", "~")) or any(map(os.path.isfile, sources))

    def _meaning(self, term: Term, operands: list[Operand]) -> Operand:
        if term.role is Role.OMITTED:
            return None
        if term.role in (Role.NUMBER, Role.TEXT):
            return fixed(formulas.constant(term))
        if term.text == ":":
            return Bounds(*(end and _plain(end) for end in operands))
        if term.role is not Role.OPERATOR and (variable := self._variable(term, operands)):
            return variable
        return self._function(term, [_plain(operand) for operand in operands])

    def _variable(self, term: Term, operands: list[Operand]) -> Expression | None:
        name, indices = term.text, [operand or Bounds() for operand in operands]
        if name.startswith("$") and not indices:
            return self._cut(cut_number(name))
        is_vector = name in self._paw.vectors
        if name not in self._table.ntuple:
            return self._vector(name, indices) if is_vector else None
        if is_vector:
            raise InputError(f"{name} is both a column and a vector; delete or rename the vector")
        position = self._table.ntuple.position(term.written)
        whole, rank = self.column(position), len(self._table.variables[position].shape)
        if term.role is Role.NAME:
            return whole
        if not rank and not operation_named(name, term.arity):
            raise InputError(f"the column {name} is no array, and takes no index")
        layout = functools.partial(self._table.layout, position)
        return expressions.indexed(name, layout, rank, indices) if rank else None

    def _vector(self, name: str, indices: Sequence[Expression | Bounds]) -> Expression:
        vector = self._paw.vectors[name]
        shape = (*vector.shape, *[1] * (len(indices) - vector.ndim))
        omitted = fixed(np.asarray(1)) if indices or vector.size == 1 else Bounds()
        indices = [*indices, *[omitted] * (len(shape) - len(indices))]
        self._usages.append(Usage(reads=frozenset([name])))

        def layout(rows: Array) -> Layout:
            flat = self._paw.vectors[name].ravel(order="F")
            return Layout(flat, np.zeros(len(rows), int), shape, shape)

        if any(isinstance(index, Bounds) for index in indices):
            self.width = max(self.width, vector.size)
        return expressions.indexed(name, layout, len(shape), indices)

    def _cut(self, number: int) -> Expression:
        if number not in self._cuts:
            self._nesting += 1
            check_nesting(self._nesting)
            cut = self._paw.part(Cuts)[number]
            if isinstance(cut, str):
                self._cuts[number] = self.compile(self._paw.part(Cuts).with_dollars(cut))
            else:
                self._cuts[number] = itemwise(cut.holds, list(map(self.compile, cut.expressions)))
            self._nesting -= 1
        return self._cuts[number]

    def _function(self, term: Term, operands: list[Expression]) -> Expression:
        name, routines = term.text, self._paw.routines
        if term.role is Role.NAME and name in CONSTANTS:
            return fixed(CONSTANTS[name])
        if term.role is Role.OPERATOR and name in ("AND", "OR"):
            return expressions.junction(name, *operands)
        if name in self._paw.part(Masks):
            return self._mask_bit(name, operands)
        if term.role is not Role.OPERATOR and routines.names_routine(term.written):
            return self._routine(self._functions.load(term.written, self._table), operands)
        if operation := operation_named(name, term.arity):
            self._warn_of_truncation(term, operands)
            return itemwise(operation, operands, name)
        if term.arity == 1 and (reduced := expressions.reduction(name, operands[0])):
            return reduced
        if term.role is Role.CALL and (function := self._library_function(name, operands)):
            return function
        hint = did_you_mean(name, self._table.ntuple.keys())
        if term.role is Role.CALL:
            raise InputError(
                f"{name} is no array, mask or function of {term.arity} arguments{hint}"
            )
        raise InputError(f"{name} is no column, vector or loaded function{hint}")

    def _library_function(self, name: str, operands: list[Expression]) -> Expression | None:
        routines = self._paw.routines
        if name == "RNDM":
            self._usages.append(Usage(changes=frozenset([RANDOM_STREAM])))
            dummy = operands[:1] or [fixed(np.asarray(0))]
            return itemwise(lambda items: routines.generators.rndm(len(items)), dummy)
        if name in FUNCTIONS and len(operands) == (2 if name == "PROB" else 1):
            return itemwise(functools.partial(formulas.as_real, FUNCTIONS[name]), operands)
        return self._routine(name.lower(), operands) if routines.prototype(name) else None

    def _mask_bit(self, name: str, operands: list[Expression]) -> Expression:
        mask, bit = self._paw.part(Masks)[name], operands[0].literal if operands else None
        if len(operands) != 1 or bit is None or not is_whole(bit):
            raise InputError(f"the mask {name} needs the number of a bit, as in {name}(1)")
        if int(bit) not in mask.formulas:
            self._paw.note(f"nothing has been recorded in {name}({bit})")
        return Expression(lambda rows: Values(mask.bit(int(bit), rows + self._table.before)))

    def _routine(self, name: str, operands: list[Expression]) -> Expression:
        function = self._functions.named(name, self._table)
        self._usages.append(function.usage)
        self.width = max(self.width, function.width)
        return combined(
            lambda rows: function(
                self._table, rows, [operand.evaluate(rows) for operand in operands]
            ),
            operands,
            is_array=False,
        )

    def _warn_of_truncation(self, term: Term, operands: list[Expression]) -> None:
        numbers = [
            int(o.literal) for o in operands if o.literal is not None and is_whole(o.literal)
        ]
        if term.text == "/" and len(numbers) == 2 and numbers[1] and numbers[0] % numbers[1]:
            above, below = numbers
            self._paw.note(
                f"as in Fortran, {above}/{below} is {above // below}; write {above}./{below}"
            )


def _plain(operand: Operand) -> Expression:
    if not isinstance(operand, Expression):
        raise InputError("a range such as 1:3 can only be the index of an array")
    return operand
