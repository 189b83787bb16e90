"""What the picture of a fit shows, whichever device draws it."""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError
from minuit_shell.models.costs import Events, LeastSquares, Model
from minuit_shell.models.expressions import Columns, Node

_CURVE_POINTS = 600
_MOST_TERMS = 8
_MOST_POINTS = 5000
_BIN_WIDTH = "dx"


class FitPicture(NamedTuple):
    title: str
    x_label: str
    y_label: str
    x: Array
    y: Array
    errors: Array
    pulls: Array
    grid: Array  # the abscissae of the curves
    curve: Array
    band: Array | None  # the error of the curve
    terms: list[tuple[str, Array]]
    caption: str

    @property
    def y_range(self) -> tuple[float, float]:
        """That of the data and the curve. A term may run far outside it, or lie just below."""
        heights = np.concatenate([self.y - self.errors, self.y + self.errors, self.curve])
        low, high = (float(end(heights[np.isfinite(heights)])) for end in (np.min, np.max))
        return 0.0 if self.terms and 0 < low < high - low else low, high

    def shows(self, heights: Array) -> bool:
        low, high = self.y_range
        return bool(((heights >= low) & (heights <= high)).any())


@np.errstate(all="ignore")
def picture_of(
    model: Model, values: Array, covariance: Array | None, variance: float, caption: str
) -> FitPicture:
    """The covariance is that of the model's parameters, and `variance` that of a residual."""
    if not math.isfinite(model.value(values)):
        raise InputError("the model has no finite FCN at these values, so it cannot be drawn")
    y_label, scale = model.parts.observed.strip(), 1.0
    if isinstance(model, Events):
        x, y, pulls, scale = _binned(model, values)
        x_label, y_label, errors = model.column, f"events per {scale:.3g}", np.sqrt(y)
        grid = _grid(model.sample.observed, model.region[0, 0], model.region[-1, 1])
        columns: Columns = {x_label: grid}
    else:
        x_label, x, grid, columns = _abscissae(model)
        y, pulls = model.sample.observed, model.residuals(values) / math.sqrt(variance)
        errors = model.errors(values) * variance**0.5 if isinstance(model, LeastSquares) else y**0.5

    def along(heights: Array) -> Array:
        return scale * np.broadcast_to(heights, grid.shape)

    program = model.expected.program
    curve, slopes = program.tangent(program.prepare(columns), values)
    band = None
    if covariance is not None:
        matrix = np.array([along(slopes.get(place, 0.0)) for place in range(len(values))])
        band = np.sqrt(np.abs(np.sum(matrix * (covariance @ matrix), axis=0)))
    terms = _terms(model.expected, model.parts.expected)
    curves = [(label, along(term.evaluate(columns, values))) for label, term in terms]
    shown = slice(None, None, len(x) // _MOST_POINTS + 1)
    if shown.step > 1:
        caption += f"; one point in {shown.step} is shown"
    picture = FitPicture(
        model.statement.text.strip(),
        x_label,
        y_label,
        x[shown],
        y[shown],
        errors[shown],
        pulls[shown],
        grid,
        along(curve),
        band,
        curves,
        caption.removeprefix("; "),
    )
    # Terms such as a level and a slope may be far off the scale, and yet their sum on it.
    unseen = [(label, heights) for label, heights in curves if not picture.shows(heights)]
    if 1 < len(unseen) < len(curves):
        label = " + ".join(label for label, _ in unseen).replace("+ -", "-")
        curves.append((label, np.sum([heights for _, heights in unseen], axis=0)))
    return picture


def _grid(x: Array, low: float, high: float) -> Array:
    """Fine everywhere, and finer where the data crowd."""
    shares = np.linspace(0, 1, _CURVE_POINTS)
    return np.union1d(low + (high - low) * shares, np.quantile(x, shares))


def _abscissae(model: Model) -> tuple[str, Array, Array, Columns]:
    """The name and values of x, a grid, and the columns on it. With several, x counts the rows."""
    columns = model.sample.columns
    names = sorted(model.expected.columns - {_BIN_WIDTH} or model.expected.columns)
    if len(names) != 1:
        rows = np.arange(1.0, model.rows + 1)
        return "row", rows, rows, columns
    x = columns[names[0]]
    grid, order = _grid(x, x.min(), x.max()), x.argsort()
    on_grid = {name: np.interp(grid, x[order], column[order]) for name, column in columns.items()}
    return names[0], x, grid, on_grid


def _binned(model: Events, values: Array) -> tuple[Array, Array, Array, float]:
    """The centres, counts and pulls of equal bins, and their width."""
    count = int(np.clip(1.5 * math.sqrt(model.rows), 10, 100))
    edges, width = np.linspace(model.region[0, 0], model.region[-1, 1], count + 1, retstep=True)
    counts = np.histogram(model.sample.observed, edges)[0].astype(float)
    expected = np.diff(model.expected_below(edges, *model.distribution(values)))
    halves = expected - counts + np.where(counts > 0, counts * np.log(counts / expected), 0.0)
    pulls = np.copysign(np.sqrt(2 * np.abs(halves)), counts - expected)
    kept = np.isfinite(pulls)
    for start, end in model.region.ravel()[1:-1].reshape(-1, 2):  # no bin may reach into a gap
        kept &= (edges[1:] <= start) | (edges[:-1] >= end)
    return (edges[:-1] + width / 2)[kept], counts[kept], pulls[kept], float(width)


def _terms(formula: Node, text: str) -> list[tuple[str, Node]]:
    """Those of a sum, as they were written. A factor before or after the whole goes with each."""
    factor, start, end = Node(number=1.0), 0, len(text)
    if formula.operation == "*":
        left, right = formula.operands
        if _is_sum(right) and not _is_sum(left):
            factor, formula, start = left, right, formula.position + 1
        elif _is_sum(left) and not _is_sum(right):
            factor, formula, end = right, left, formula.position
    terms = []
    while _is_sum(formula):
        is_taken_off, (rest, term) = formula.operation == "-", formula.operands
        label = text[formula.position + (not is_taken_off) : end]
        terms.append((label, Node("negative", term) if is_taken_off else term))
        formula, end = rest, formula.position
    terms.append((text[start:end], formula))
    if not 1 < len(terms) <= _MOST_TERMS:
        return []
    return [(_balanced(label), Node("*", factor, term)) for label, term in reversed(terms)]


def _is_sum(node: Node) -> bool:
    return node.operation in ("+", "-") and node.position > 0


def _balanced(label: str) -> str:
    """Without the brackets that belong to the whole sum."""
    label = label.strip()
    while label.count("(") > label.count(")") and label[0] == "(":
        label = label[1:].strip()
    while label.count(")") > label.count("(") and label[-1] == ")":
        label = label[:-1].strip()
    return label
