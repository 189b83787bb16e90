"""The FCN of each form of MODEL, with its exact derivatives, and data drawn from the model."""

import functools
import math
import zlib
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.models.expressions import Node, Slopes
from minuit_shell.models.functions import Numbers
from minuit_shell.models.quadrature import Panels, integrate, panels_over
from minuit_shell.models.samples import Sample
from minuit_shell.models.statements import Form, take_apart

_BLOCK = 12_000  # numbers in one operation: they stay in the cache, and malloc reuses them
_BUFFER = 256  # numpy copies rows that are shorter than its buffer, which doubles the time
_OBSERVED = ""  # the name under which the left side joins the columns
_CELLS_PER_PANEL = 64  # in each of which a density is taken for flat, to draw events
_FEW_COUNTS = 5
MOST_EVENTS = 100_000_000  # in one toy

# Until it has seen a large block freed, glibc's malloc gives the memory of each batch back to the
# system, and taking it again doubles the time of a fit. This block is never touched.
np.empty(2**20)


class Model:
    """A sum over rows. Its methods take the values of the statement's parameters, in order."""

    has_residuals = True

    def __init__(self, sample: Sample) -> None:
        self.sample, self.statement, self.rows = sample, sample.statement, len(sample.observed)
        self.parts = take_apart(sample.statement.text)
        self.form, self.has_errors = self.parts.form, self.parts.form is not Form.UNWEIGHTED
        self.expected = self.statement.tree(self.parts.expected)
        self._program = self._row_formula().program
        columns = sample.columns | {_OBSERVED: sample.observed}
        spans = [slice(start, start + _BLOCK) for start in range(0, self.rows, _BLOCK)]
        with np.errstate(all="ignore"):
            self._blocks = [
                (span, self._program.prepare({name: each[span] for name, each in columns.items()}))
                for span in spans
            ]

    @np.errstate(all="ignore")
    def value(self, values: Array) -> float:
        return float(self._sum(values))

    @np.errstate(all="ignore")
    def values(self, points: Array) -> Array:
        size = _BLOCK // max(self.rows, 1)
        if size < 2:
            return np.array([self._sum(point) for point in points])
        np.setbufsize(_BUFFER)  # until the end of the errstate
        if len(points) <= size:
            return np.asarray(self._sum(points.T[..., np.newaxis]))
        batches = (points[start : start + size] for start in range(0, len(points), size))
        return np.concatenate([self.values(batch) for batch in batches])

    @np.errstate(all="ignore")
    def gradient(self, values: Array) -> Array:
        gradient = np.zeros(len(values))
        for span, results, slopes in self._tangents(values):
            weights = self._slope(results, span)
            for place, slope in slopes.items():
                gradient[place] += np.sum(weights * slope)
        return gradient

    @np.errstate(all="ignore")
    def residuals(self, values: Array) -> Array:
        parts = [self._pulls(self._program.value(b, values), span) for span, b in self._blocks]
        return np.concatenate(parts)

    @np.errstate(all="ignore")
    def sensitivities(self, values: Array) -> Array:
        """J, with a row for each of ours, such that 2 J'J is near the FCN's second derivatives."""
        matrix = np.zeros((self.rows, len(values)), order="F")
        for span, results, slopes in self._tangents(values):
            factors = self._sensitivity(results)
            for place, slope in slopes.items():
                matrix[span, place] = slope * factors
        return matrix

    @np.errstate(all="ignore")
    def curve(self, values: Array) -> Array:
        """The right side in each row."""
        return np.broadcast_to(self.expected.evaluate(self.sample.columns, values), self.rows)

    def drawn(self, values: Array, random: np.random.Generator, variance: float) -> Sample:
        """Data as the model would give them. `variance` is that of a residual."""
        raise NotImplementedError

    def misfit(self, values: Array) -> float:
        """A measure that is larger for a worse fit."""
        return self.value(values)

    @property
    def sparse_rows(self) -> int:
        """How many add to the FCN what is no square of a normal deviate."""
        return 0

    @functools.cached_property
    def checksum(self) -> str:
        """Of the data, to tell whether a saved fit is still theirs."""
        total = 0
        for column in self.sample.columns.values():
            total = zlib.crc32(column.astype("<f8").tobytes(), total)
        return f"{total:08x}"

    def _row_formula(self) -> Node:
        """The tree that is evaluated for each row. It must depend on a column."""
        if self.expected.columns:
            return self.expected
        return Node("+", self.expected, Node("*", Node(number=0.0), Node(column=_OBSERVED)))

    def _sum(self, values: Numbers) -> Numbers:
        parts = [self._total(self._program.value(b, values), span) for span, b in self._blocks]
        return sum(parts[1:], parts[0]) if parts else 0.0

    def _tangents(self, values: Array) -> Iterator[tuple[slice, Array, Slopes]]:
        for span, block in self._blocks:
            yield span, *self._program.tangent(block, values)

    def _total(self, results: Array, span: slice) -> Numbers:
        """What the results of the row formula add to the FCN, along the last axis."""
        raise NotImplementedError

    def _slope(self, results: Array, span: slice) -> Array:
        """The derivative of that by each result."""
        raise NotImplementedError

    def _pulls(self, results: Array, span: slice) -> Array:
        raise NotImplementedError

    def _sensitivity(self, results: Array) -> Numbers:
        return 1.0


class LeastSquares(Model):
    """Σ ((y − f)/e)²"""

    @functools.cached_property
    def error(self) -> Node:
        return self.statement.tree(self.parts.error or "1")

    @np.errstate(all="ignore")
    def errors(self, values: Array) -> Array:
        return np.broadcast_to(np.abs(self.error.evaluate(self.sample.columns, values)), self.rows)

    def drawn(self, values: Array, random: np.random.Generator, variance: float) -> Sample:
        noise = random.normal(0, math.sqrt(variance), self.rows) * self.errors(values)
        return self.sample._replace(observed=self.curve(values) + noise)

    def _row_formula(self) -> Node:
        difference = Node("-", Node(column=_OBSERVED), self.expected)
        return Node("*", difference, Node("/", Node(number=1.0), self.error))

    def _total(self, results: Array, span: slice) -> Numbers:
        return np.vecdot(results, results)

    def _slope(self, results: Array, span: slice) -> Array:
        return 2 * results

    def _pulls(self, results: Array, span: slice) -> Array:
        return results


class Poisson(Model):
    """2 Σ (f − n + n ln(n/f)). It is undefined where any f is negative."""

    def drawn(self, values: Array, random: np.random.Generator, variance: float) -> Sample:
        return self.sample._replace(observed=random.poisson(self.curve(values)).astype(float))

    @functools.cached_property
    def sparse_rows(self) -> int:
        return int(np.count_nonzero(self.sample.observed < _FEW_COUNTS))

    @functools.cached_property
    def _divisors(self) -> Array:
        return np.where(self.sample.observed > 0, self.sample.observed, 1.0)

    def _halves(self, expected: Array, span: slice) -> Array:
        """n (r − 1 − ln r) for r = f/n, in which large counts lose no digits; for n = 0, f."""
        counts, ratios = self.sample.observed[span], expected / self._divisors[span]
        # In an empty bin the root leaves f as it is, unless that is negative.
        return np.where(counts > 0, counts * (ratios - 1 - np.log(ratios)), np.sqrt(ratios) ** 2)

    def _total(self, results: Array, span: slice) -> Numbers:
        return 2 * self._halves(results, span).sum(axis=-1)

    def _slope(self, results: Array, span: slice) -> Array:
        counts = self.sample.observed[span]
        return np.where(counts > 0, 2 - 2 * counts / results, 2.0)

    def _pulls(self, results: Array, span: slice) -> Array:
        sizes = np.sqrt(2 * np.maximum(self._halves(results, span), 0))
        return np.asarray(np.where(results > self.sample.observed[span], -sizes, sizes))

    def _sensitivity(self, results: Array) -> Numbers:
        return np.where(results > 0, 1 / np.sqrt(results), 0.0)


class Events(Model):
    """2 (∫ f dx − Σ ln f). Where f is negative it counts as 0, or the FCN would have no floor."""

    has_residuals = False

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        assert sample.region is not None
        (self.column,), self.region = sample.columns, sample.region
        self._panels = panels_over(self.region, sample.observed)

    def density(self, x: Array, values: Array) -> Array:
        return np.asarray(np.maximum(self.expected.evaluate({self.column: x}, values), 0 * x))

    @np.errstate(all="ignore")
    def value(self, values: Array) -> float:
        return float(2 * self._integral(values)[0] + self._sum(values))

    def values(self, points: Array) -> Array:
        return np.array([self.value(point) for point in points])

    @np.errstate(all="ignore")
    def gradient(self, values: Array) -> Array:
        gradient, program = super().gradient(values), self.expected.program
        for panels in self._integral(values)[1]:
            nodes = panels.nodes()
            heights, slopes = program.tangent(program.prepare({self.column: nodes}), values)
            counts = (heights > 0) + 0 * nodes
            for place, slope in slopes.items():
                gradient[place] += 2 * panels.integrals(slope * counts).sum()
        return gradient

    def drawn(self, values: Array, random: np.random.Generator, variance: float) -> Sample:
        cells, contents = self.distribution(values)
        if not contents.sum() < MOST_EVENTS:
            raise InputError(f"the model expects {contents.sum():.3g} events, too many to draw")
        counts = random.poisson(contents)
        x = cells.starts.repeat(counts) + cells.widths.repeat(counts) * random.random(counts.sum())
        return self.sample._replace(observed=x, columns={self.column: x})

    def misfit(self, values: Array) -> float:
        """Kolmogorov's distance, since the likelihood of single events says nothing of the fit."""
        cells, contents = self.distribution(values)
        shares = (
            self.expected_below(np.sort(self.sample.observed), cells, contents) / contents.sum()
        )
        gaps = np.abs(shares * self.rows - np.arange(self.rows) - 0.5)
        return float(gaps.max(initial=0) + 0.5) / math.sqrt(max(self.rows, 1))

    @np.errstate(all="ignore")
    def distribution(self, values: Array) -> tuple[Panels, Array]:
        """Narrow cells in order, and the events expected in each."""
        starts, widths = map(np.concatenate, zip(*self._integral(values)[1], strict=True))
        order = starts.argsort()
        cells = Panels(starts[order], widths[order]).divided(_CELLS_PER_PANEL)
        # Gauss's two-point rule.
        heights = (
            self.density(cells.starts + cells.widths * (0.5 + s / 12**0.5), values) for s in (-1, 1)
        )
        return cells, sum(heights) * cells.widths / 2

    @staticmethod
    def expected_below(x: Array, cells: Panels, contents: Array) -> Array:
        places = np.maximum(np.searchsorted(cells.starts, x, side="right") - 1, 0)
        within = np.clip((x - cells.starts[places]) / cells.widths[places], 0, 1)
        return np.asarray(contents.cumsum()[places] - (1 - within) * contents[places])

    def _integral(self, values: Array) -> tuple[float, list[Panels]]:
        return integrate(lambda x: self.density(x, values), self._panels)

    def _total(self, results: Array, span: slice) -> Numbers:
        return -2 * np.log(results).sum()

    def _slope(self, results: Array, span: slice) -> Array:
        return -2 / results

    def _sensitivity(self, results: Array) -> Numbers:
        return 1 / results


def model_of(sample: Sample) -> Model:
    kinds = {Form.POISSON: Poisson, Form.EVENTS: Events}
    return kinds.get(take_apart(sample.statement.text).form, LeastSquares)(sample)
