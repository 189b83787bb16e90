"""Run fits whose answers are known, and count how each comes out.

    python -m scripts.known_answers                    # the hard fits in tests/data/hard
    python -m scripts.known_answers --nist FOLDER      # NIST's StRD nonlinear regression files

The exit status is 1 if any answer is silently wrong.
"""

import argparse
import math
import runpy
import statistics
import sys
from collections import Counter
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from minuit_shell import FcnError, Session

HARD_FITS = Path(__file__).resolve().parents[1] / "tests" / "data" / "hard"
NIST_HEADER_LINES = 60
NIST_FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "arctan", "pi")}


class Verdict(StrEnum):
    RIGHT = "right"
    DOUBTED = "right but doubted"
    FLAGGED = "wrong and flagged"
    SILENT = "silently wrong"


class KnownFit(NamedTuple):
    """An error of None has no meaning, so that such a fit must not be trusted."""

    name: str
    fcn: Callable
    start: list[tuple]  # the arguments of Session.define
    errordef: float
    fmin: float
    values: list[float | None]
    errors: list[float | None]
    error_tolerance: float = 0.1
    residuals: Callable | None = None

    def session(self, **options):
        session = Session(self.fcn, residuals=self.residuals, errordef=self.errordef, **options)
        for definition in self.start:
            session.define(*definition)
        return session

    def judge(self, session):
        if not self._is_met_by(session):
            return Verdict.SILENT if session.trusted else Verdict.FLAGGED
        if None in self.errors:
            return Verdict.SILENT if session.trusted else Verdict.RIGHT
        return Verdict.RIGHT if session.trusted else Verdict.DOUBTED

    def _is_met_by(self, session):
        if session.fval is None or not session.fval <= self.fmin + 0.05 * self.errordef:
            return False
        values, errors = np.array([self.values, self.errors], dtype=float)  # None becomes NaN
        if (np.abs(np.asarray(session.values) - values) > errors).any():
            return True  # as low, but elsewhere by symmetry, so the errors cannot be matched up
        return not (np.abs(np.asarray(session.errors) / errors - 1) > self.error_tolerance).any()


def hard_fit(name, folder=HARD_FITS):
    module = runpy.run_path(str(folder / f"{name}.py"))
    keys = ("fcn", "START", "ERRORDEF", "FMIN", "VALUES", "ERRORS")
    return KnownFit(name, *(module[key] for key in keys))


def hard_fit_names():
    return sorted(path.stem for path in HARD_FITS.glob("*.py"))


def nist_fits(path, with_residuals):
    """One fit from each of the file's two starts, as a chi-square with the certified scatter."""
    header = [line.split() for line in path.read_text().splitlines()[:NIST_HEADER_LINES]]
    table = [words for words in header if words[1:2] == ["="] and words[0][1:].isdigit()]
    names = [words[0] for words in table]
    *starts, values, errors = np.array([words[2:] for words in table], dtype=float).T.tolist()
    squares, scatter = (float(words[-1]) for words in header if words[:1] == ["Residual"])

    y, *xs = np.loadtxt(path, skiprows=NIST_HEADER_LINES, unpack=True)
    columns = {"y": y, "x": xs[0], "x1": xs[0], "x2": xs[-1]}
    difference = compile(_nist_difference(header), path.name, "eval")

    @np.errstate(all="ignore")
    def pulls(point):
        parameters = dict(zip(names, point, strict=True))
        return eval(difference, NIST_FUNCTIONS | columns | parameters) / scatter

    @np.errstate(all="ignore")
    def chi2(point):
        return np.sum(pulls(point) ** 2)

    for number, start in enumerate(starts, start=1):
        definitions = list(zip(names, start, strict=True))
        known = (1.0, squares / scatter**2, values, errors)
        # NIST's errors come from the Jacobian, and differ from the Hessian's by up to a quarter.
        residuals = pulls if with_residuals else None
        yield KnownFit(f"{path.stem}-{number}", chi2, definitions, *known, 0.35, residuals)


def _nist_difference(header):
    """Data minus model, from the lines that run from "y =" to "+ e"."""
    first = next(n for n, words in enumerate(header) if words[:2] in (["y", "="], ["log[y]", "="]))
    last = next(n for n, words in enumerate(header) if n >= first and words[-1:] == ["e"])
    data, _, *model = (word for words in header[first : last + 1] for word in words)
    return f"{data} - ({' '.join(model[:-2])})".translate(str.maketrans("[]", "()"))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nist", type=Path, metavar="FOLDER", help="a folder of NIST's .dat files")
    parser.add_argument("--residuals", action="store_true", help="offer NIST's residuals too")
    parser.add_argument("commands", nargs="*", default=["SOLVE"])
    options = parser.parse_args()
    if options.nist:
        paths = sorted(options.nist.glob("*.dat")) or parser.error("no .dat file is there")
        fits = [fit for path in paths for fit in nist_fits(path, options.residuals)]
    else:
        fits = [hard_fit(name) for name in hard_fit_names()]

    verdicts, calls = Counter(), []
    for fit in fits:
        session = fit.session()
        try:
            session.execute("\n".join(options.commands))
        except FcnError as error:
            print(f"{fit.name}: {error.cause}")
        verdicts[verdict := fit.judge(session)] += 1
        calls.append(session.nfcn)
        if verdict is not Verdict.RIGHT:
            print(f"{fit.name}: {verdict}", *(f"[{finding.code}]" for finding in session.findings))
    tally = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in Verdict)
    print(f"{len(fits)} fits: {tally}; median {math.ceil(statistics.median(calls))} calls")
    return int(verdicts[Verdict.SILENT] > 0)


if __name__ == "__main__":
    sys.exit(main())
