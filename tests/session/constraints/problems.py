"""A seeded quadratic FCN, and its constrained minimum by Lagrange multipliers."""

import numpy as np

from minuit_shell import Session

NAMES = "xywuv"
EQUATIONS = ("x + y + w = 1", "x - 2*y + 3*v = 5")
ROWS, TOTALS = [[1, 1, 1, 0, 0], [1, -2, 0, 0, 3]], [1, 5]


class Quadratic:
    """χ² = (x − centre)' weight (x − centre)."""

    def __init__(self, size=5, seed=1):
        random = np.random.default_rng(seed)
        root = random.normal(size=(size + 2, size))
        self.weight, self.centre = root.T @ root, random.normal(size=size)
        self.seen = []

    def __call__(self, x):
        self.seen.append(x)
        return float((x - self.centre) @ self.weight @ (x - self.centre))

    def gradient(self, x):
        return 2 * self.weight @ (x - self.centre)

    def lagrange(self, rows=ROWS, totals=TOTALS):
        """The minimum and its covariance."""
        rows, free = np.array(rows, dtype=float), np.linalg.inv(self.weight)
        gain = free @ rows.T @ np.linalg.inv(rows @ free @ rows.T)
        return self.centre + gain @ (totals - rows @ self.centre), free - gain @ rows @ free

    def session(self, equations=EQUATIONS, **options):
        session = Session(self, **options)
        for name in NAMES:
            session.define(name, 0.3, 0.1)
        for equation in equations:
            session.constrain(equation)
        return session

    def misses(self, rows=ROWS, totals=TOTALS):
        """How far the worst point given to the FCN lay from the constraints."""
        return np.abs(np.array(self.seen) @ np.transpose(rows) - totals).max()
