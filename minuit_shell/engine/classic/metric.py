"""The algebra of MIGRAD's matrix. Vectors are lists, and nothing warns of overflow."""

from operator import mul

import numpy as np

from minuit_shell.engine.arithmetic import Array, as_array, divide, square

Vector = list[float]

# Up to this size Python floats beat numpy, in which the least operation takes half a microsecond:
# an iteration's algebra for 2 parameters takes a third of the time. They also round as MINUIT did.
_SMALL = 7


def dot(first: Vector, second: Vector) -> float:
    total: float = sum(map(mul, first, second))
    return total


def product(factor: float, matrix: Array, vector: Vector) -> Vector:
    if len(vector) <= _SMALL:
        return [factor * sum(map(mul, row, vector)) for row in matrix.tolist()]
    return _product_whole(factor, matrix, vector)


@np.errstate(all="ignore")
def _product_whole(factor: float, matrix: Array, vector: Vector) -> Vector:
    result: Vector = (factor * matrix.dot(as_array(vector))).tolist()
    return result


def updated(
    matrix: Array, step: Vector, actual: float, predicted_step: Vector, predicted: float
) -> tuple[Array, float]:
    """The matrix after a step, and the relative size of the DFP change, over one triangle.

    With γ the change of gradient: actual = step·γ, predicted_step = H⁻¹γ, predicted = γ'H⁻¹γ.
    If the matrix was too small, Fletcher's switch adds the term that makes the update BFGS.
    """
    update = _updated_by_element if len(step) <= _SMALL else _updated_whole
    return update(matrix, step, actual, predicted_step, predicted)


@np.errstate(all="ignore")
def _updated_whole(
    matrix: Array, step: Vector, actual: float, predicted_step: Vector, predicted: float
) -> tuple[Array, float]:
    s, w = as_array(step), as_array(predicted_step)
    change = square(s) / actual - square(w) / predicted
    matrix = matrix + 2 * change
    relative_change = divide(_triangle_norm(change), _triangle_norm(matrix))
    if actual > predicted:
        matrix += 2 * predicted * square(s / actual - w / predicted)
    return matrix, relative_change


def _updated_by_element(
    matrix: Array, s: Vector, actual: float, w: Vector, predicted: float
) -> tuple[Array, float]:
    rows = matrix.tolist()
    change_norm = norm = 0.0
    for i, row in enumerate(rows):
        s_i, w_i = s[i], w[i]
        for j in range(i + 1):
            change = s_i * s[j] / actual - w_i * w[j] / predicted
            row[j] = rows[j][i] = element = row[j] + 2.0 * change
            change_norm += abs(change)
            norm += abs(element)
    if actual > predicted:
        mismatch = [s[i] / actual - w[i] / predicted for i in range(len(s))]
        for i, row in enumerate(rows):
            scaled = 2.0 * predicted * mismatch[i]
            for j in range(i + 1):
                row[j] = rows[j][i] = row[j] + scaled * mismatch[j]
    return np.array(rows), divide(change_norm, norm)


def _triangle_norm(matrix: Array) -> float:
    """Twice the sum of magnitudes over one triangle of a symmetric matrix."""
    magnitudes = np.abs(matrix)
    return float(magnitudes.sum() + magnitudes.trace())
