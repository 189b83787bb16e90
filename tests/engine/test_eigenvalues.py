import numpy as np
import pytest

from minuit_shell.engine.eigenvalues import eigenvalues_to


@pytest.mark.parametrize("size", [1, 2, 3, 8, 40, 101])
def test_a_tight_tolerance_gives_the_true_eigenvalues(size):
    half = np.random.default_rng(size).normal(size=(size, size))
    matrix = half + half.T
    assert eigenvalues_to(1e-14, matrix) == pytest.approx(np.linalg.eigvalsh(matrix), abs=1e-10)
