def fcn(x, y):
    return 10 * (y - x**2) ** 2 + (1 - x) ** 2
