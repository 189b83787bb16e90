import numpy as np
import pytest

from minuit_shell.engine.algebra import dot, product
from minuit_shell.engine.classic.migrad import learn
from minuit_shell.engine.error_matrix import ErrorMatrix


@pytest.mark.parametrize("size", range(1, 12))  # on both sides of the change from lists to arrays
@pytest.mark.parametrize("scale", [0.01, 100], ids=["BFGS", "DFP"])
def test_the_update_is_the_textbook_one(size, scale):
    random = np.random.default_rng(size)
    root = random.normal(size=(size, size))
    step = random.normal(size=size)
    change = (root @ root.T + np.eye(size)) @ step / size
    inverse = scale * np.diag(random.uniform(1, 2, size))
    predicted_step = product(0.5, 2 * inverse, change.tolist())
    actual, predicted = dot(step.tolist(), change.tolist()), dot(change.tolist(), predicted_step)

    state = ErrorMatrix(2 * inverse, drift=0.0)
    learn(state, step.tolist(), actual, predicted_step, predicted)
    matrix, moved = state.elements, 2 * state.drift

    dfp = np.outer(step, step) / actual - inverse @ np.outer(change, change) @ inverse / predicted
    projection = np.eye(size) - np.outer(step, change) / actual
    bfgs = projection @ inverse @ projection.T + np.outer(step, step) / actual
    assert matrix / 2 == pytest.approx(bfgs if scale < 1 else inverse + dfp)
    assert (matrix == matrix.T).all()
    assert moved == pytest.approx(abs(np.tril(dfp)).sum() / abs(np.tril(2 * (inverse + dfp))).sum())
