"""How often do the errors of SOLVE and of MINOS cover the truth? They should, 68.3 % of the time.

    python -m scripts.toy_coverage [TOYS]

Each toy is a histogram of a Gaussian peak on a falling background, with its own seed.
The exit status is 1 if a share lies more than three sampling errors from 68.3 %.
"""

import argparse
import math
import sys

import numpy as np

from minuit_shell import Session

ONE_SIGMA = math.erf(1 / math.sqrt(2))
CENTRES = np.linspace(0.1, 9.9, 50)
TRUTH = {"height": 60.0, "mean": 4.6, "width": 0.45, "background": 80.0, "slope": 0.15}
START = {"height": 30.0, "mean": 5.0, "width": 0.7, "background": 50.0, "slope": 0.1}


def expected_counts(height, mean, width, background, slope):
    peak = height * np.exp(-0.5 * ((CENTRES - mean) / width) ** 2)
    return peak + background * np.exp(-slope * CENTRES)


def fit_toy(seed):
    """Whether SOLVE trusted its result; and by parameter, whether each kind of error covers."""
    counts = np.random.default_rng(seed).poisson(expected_counts(**TRUTH))

    def deviance(x):
        expected = expected_counts(*x)
        return 2 * np.sum(expected - counts + counts * np.log(np.maximum(counts, 1) / expected))

    session = Session(deviance)
    for name, value in START.items():
        session.define(name, value)
    session.solve()
    trusted, misses = session.trusted, {name: TRUTH[name] - session.values[name] for name in TRUTH}
    parabolic = [abs(miss) <= session.errors[name] for name, miss in misses.items()]
    minos = [_covers(error, misses[name]) for name, error in session.minos().items()]
    return trusted, parabolic, minos


def _covers(error, miss):
    """An interval with a missing end counts as a miss."""
    low, high = error.negative.offset, error.positive.offset
    return low is not None and high is not None and low <= miss <= high


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("toys", type=int, nargs="?", default=1000)
    toys = parser.parse_args().toys
    trusted, parabolic, minos = zip(*map(fit_toy, range(toys)), strict=True)
    shares = np.array([np.mean(parabolic, axis=0), np.mean(minos, axis=0)])
    sampling_error = math.sqrt(ONE_SIGMA * (1 - ONE_SIGMA) / toys)

    print(f"{toys} toys, {sum(trusted)} trusted; sampling error {sampling_error:.1%}")
    print(f"{'':12}{'SOLVE':>8}{'MINOS':>8}")
    for name, (by_solve, by_minos) in zip(TRUTH, shares.T, strict=True):
        print(f"{name:12}{by_solve:8.1%}{by_minos:8.1%}")
    return int(np.abs(shares - ONE_SIGMA).max() > 3 * sampling_error)


if __name__ == "__main__":
    sys.exit(main())
