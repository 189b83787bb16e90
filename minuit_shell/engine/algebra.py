"""Vectors, which are lists, and symmetric matrices. Nothing here warns of overflow.

Up to `_SMALL` rows, everything rounds as in MINUIT. Beyond, a matrix times a vector is numpy's.
Work on each element is left to it beyond `_LOOPED` rows, and rounds alike either way.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import Array

_SMALL = 7
_LOOPED = machine.QUICK_LOOP  # rows
_LARGEST_CHOLESKY = 64  # that loops do sooner than LAPACK


def dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


def product(factor: float, matrix: Array, vector: list[float]) -> list[float]:
    size = len(vector)
    if size > _SMALL:
        result: list[float] = _quietly(matrix.dot, machine.as_array(vector)).tolist()
        return [factor * element for element in result]
    result, matrix = [], machine.in_rows(matrix)
    elements = machine.cells(matrix, size * size)
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += elements[i * size + j] * vector[j]
        result.append(factor * total)
    return result


def add_square(matrix: Array, factor: float, vector: list[float], divisor: float) -> None:
    """Add factor·v·v'/divisor."""
    size = len(vector)
    if size > _LOOPED:
        with np.errstate(all="ignore"):
            column = machine.as_array(vector)
            square = np.multiply.outer(column, column)
            square *= factor
            square /= divisor
            matrix += square
        return
    elements = machine.cells(matrix, size * size)
    first = factor if size <= _SMALL else 1.0  # a larger one must round as numpy's does
    last = 1.0 if size <= _SMALL else factor
    for i in range(size):
        weight = first * vector[i]
        for j in range(i + 1):
            elements[i * size + j] += last * (weight * vector[j]) / divisor
            elements[j * size + i] = elements[i * size + j]


def plus(matrix: Array, factor: float, change: Array) -> Array:
    size = len(matrix)
    if size > _LOOPED:
        with np.errstate(all="ignore"):
            return matrix + factor * change
    total, change = machine.copy_of(matrix), machine.in_rows(change)
    elements, changes = machine.cells(total, size * size), machine.cells(change, size * size)
    for at in range(size * size):
        elements[at] += factor * changes[at]
    return total


def scaled(matrix: Array, scales: list[float]) -> Array:
    """Rows and columns times their scales, after any asymmetry has been averaged out."""
    size = len(scales)
    if size > _LOOPED:
        with np.errstate(all="ignore"):
            column = machine.as_array(scales)
            result: Array = 0.5 * (matrix + matrix.T) * np.multiply.outer(column, column)
            return result
    result = machine.copy_of(matrix)
    elements = machine.cells(result, size * size)
    for i in range(size):
        for j in range(i + 1):
            mean = 0.5 * (elements[i * size + j] + elements[j * size + i])
            elements[i * size + j] = elements[j * size + i] = mean * (scales[i] * scales[j])
    return result


def all_finite(matrix: Array) -> bool:
    size = len(matrix)
    if size > _LOOPED:
        return bool(np.isfinite(matrix).all())
    matrix = machine.in_rows(matrix)
    elements, at = machine.cells(matrix, size * size), 0
    while at < size * size and math.isfinite(elements[at]):
        at += 1
    return at == size * size


def inverse_of(matrix: Array) -> Array | None:
    """None if it is singular. A small one needs no pivoting while it proves positive-definite."""
    size, work = len(matrix), machine.copy_of(matrix)
    if size <= _SMALL and _eliminate(work, size):
        return work
    try:
        return np.asarray(np.linalg.inv(matrix), float)
    except np.linalg.LinAlgError:
        return None


def _eliminate(work: Array, size: machine.Int) -> bool:
    """Invert in place by symmetric Gauss-Jordan elimination. False at a pivot that is not > 0."""
    elements = machine.cells(work, size * size)
    for k in range(size):
        if not elements[k * size + k] > 0:
            return False
        reciprocal = 1 / elements[k * size + k]
        left: list[float] = [1.0 if j == k else elements[k * size + j] for j in range(size)]
        for j in range(size):
            elements[k * size + j] = elements[j * size + k] = 0.0
        for j in range(size):
            right = left[j] * (-reciprocal if j > k else reciprocal)
            for i in range(j + 1):
                elements[i * size + j] += left[i] * right
                elements[j * size + i] = elements[i * size + j]
    return True


def eigenvalues_exceed(matrix: Array, least: float) -> bool:
    """Whether the matrix, less that much on its diagonal, has a Cholesky factor."""
    size, work = len(matrix), machine.copy_of(matrix)
    elements = machine.cells(work, size * size)
    for i in range(size):
        elements[i * size + i] -= least
    if size > min(_LOOPED, _LARGEST_CHOLESKY):
        try:
            np.linalg.cholesky(work)
        except np.linalg.LinAlgError:
            return False
        return True
    for k in range(size):
        pivot = elements[k * size + k]
        if not pivot > 0:
            return False
        for i in range(k + 1, size):
            ratio = elements[k * size + i] / pivot
            for j in range(i, size):
                elements[i * size + j] -= ratio * elements[k * size + j]
    return True


def triangle_norm(matrix: Array) -> float:
    """The sum of magnitudes over one triangle."""
    size = len(matrix)
    if size > _LOOPED:
        triangle = matrix[_lower_triangle(size)]
        return float(_quietly(np.add.accumulate, np.abs(triangle, out=triangle))[-1])
    elements = machine.cells(matrix, size * size)
    total: float = 0.0
    for i in range(size):
        for j in range(i + 1):
            total += math.fabs(elements[i * size + j])
    return total


def diagonal_of(matrix: Array) -> list[float]:
    size, matrix = len(matrix), machine.in_rows(matrix)
    elements = machine.cells(matrix, size * size)
    return [elements[i * size + i] for i in range(size)]


def with_diagonal(diagonal: list[float]) -> Array:
    size = len(diagonal)
    matrix = machine.zeros(size, size)
    elements = machine.cells(matrix, size * size)
    for i in range(size):
        elements[i * size + i] = diagonal[i]
    return matrix


@functools.lru_cache(maxsize=1)
def _lower_triangle(size: int) -> Any:
    return np.tri(size, dtype=bool)


@np.errstate(all="ignore")
def _quietly(operation: Callable[[Array], Any], operand: Array) -> Any:
    return operation(operand)
