"""Rosenbrock's curved valley, with its minimum of 0 at (1, 1)."""


def fcn(x, y):
    return 100 * (y - x**2) ** 2 + (1 - x) ** 2
