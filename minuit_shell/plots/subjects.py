"""From the results of scans, profiles and contours to pictures, with their labels."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.confidence import confidence_of
from minuit_shell.engine.profile import Profile, lowest_of
from minuit_shell.engine.results import Contour, Grid, Scan
from minuit_shell.errors import InputError
from minuit_shell.plots.gallery import Exhibit, Gallery, Subject
from minuit_shell.plots.pictures import Curve, Graph, Level, Matrix, Picture, Point
from minuit_shell.session.result import fit_picture
from minuit_shell.session.session import FitSession

_LARGEST = 1e300  # beyond this the range of an axis would overflow
_GRID_LEVELS = (1, 4, 9)  # in units of ERRORDEF: the digits 1, 2 and 3 of CONTOUR's own map
_COMMAND_FOR = {Subject.SCAN: "SCAN", Subject.PROFILE: "PROFILE", Subject.CONTOURS: "MNCONTOUR"}


def pictures_of(gallery: Gallery, subject: Subject | None) -> Sequence[Picture]:
    """The pictures of a subject, or of the latest one."""
    if subject is None and not gallery.exhibits and gallery.session.covariance is None:
        raise InputError("there is nothing to plot yet; run MIGRAD, SCAN, PROFILE or MNCONTOUR")
    subject = subject or gallery.latest
    if subject is Subject.CORRELATIONS:
        return [_correlations(gallery.session)]
    if subject is Subject.FIT:
        if gallery.session.runner.function.definition.model:
            gallery.session.evaluate()
        return [fit_picture(gallery.session.result())]
    exhibit = gallery.exhibits.get(subject)
    if exhibit is None:
        raise InputError(f"there is no such picture yet; run {_COMMAND_FOR[subject]} first")
    graphs = [graph for graph in _graphs(exhibit) if all(map(_is_drawable, graph.points))]
    if not graphs:
        raise InputError("the FCN was not finite at the points, or they are too large to draw")
    return graphs


def _graphs(exhibit: Exhibit) -> Iterator[Graph]:
    if contours := [result for result in exhibit.results if isinstance(result, Contour)]:
        yield _contours(contours, exhibit)
    for result in exhibit.results:
        if isinstance(result, Scan):
            yield _scan(result, exhibit)
        elif isinstance(result, Profile):
            yield _profile(result, exhibit)
        elif isinstance(result, Grid):
            yield _grid(result, exhibit)


def _scan(scan: Scan, exhibit: Exhibit) -> Graph:
    name, lowest = exhibit.names[scan.number], lowest_of(scan.start, scan.values, scan.fvals)
    # With the others held still the level is no confidence interval, so it is not named as one.
    level = Level(lowest[1] + exhibit.errordef, f"lowest + {exhibit.errordef:.4g}")
    title = f"Scan of {name}{_others(exhibit, 1, 'held still')}"
    label = f"lowest: FCN = {lowest[1]:.7g} at {lowest[0]:.6g}"
    return Graph(title, name, "FCN", [_curve(scan.values, scan.fvals)], lowest, label, level)


def _profile(profile: Profile, exhibit: Exhibit) -> Graph:
    name, (best, lowest) = exhibit.names[profile.number], profile.minimum
    rises = profile.fvals - lowest if math.isfinite(lowest) else profile.fvals
    low, high = ("out of range" if end is None else f"{end:.6g}" for end in profile.interval)
    failed = ~profile.converged
    return Graph(
        title=f"Profile of {name}{_others(exhibit, 1, 'minimised')}",
        x_label=name,
        y_label="FCN - minimum",
        curves=[_curve(profile.values, rises)],
        minimum=(best, 0.0 if math.isfinite(lowest) else lowest),
        minimum_label=f"minimum: FCN = {lowest:.7g} at {best:.6g}",
        level=Level(
            profile.errordef, f"{_confidence(profile.errordef, exhibit, 1)}: {low} to {high}"
        ),
        doubtful=list(filter(_is_drawable, _pairs(profile.values[failed], rises[failed]))),
    )


def _contours(contours: list[Contour], exhibit: Exhibit) -> Graph:
    curves = [
        Curve(
            [[*contour.points, contour.points[0]]],
            _confidence(contour.errordef, exhibit, 2)
            + ("" if contour.complete else f", only {len(contour.points)} points found"),
        )
        for contour in sorted(contours, key=lambda contour: contour.errordef)
    ]
    return _map(
        f"Confidence regions{_others(exhibit, 2, 'minimised')}", contours[-1], curves, exhibit
    )


def _grid(grid: Grid, exhibit: Exhibit) -> Graph:
    rises = [grid.errordef * level for level in _GRID_LEVELS]
    curves = [Curve(list(_isoline(grid, grid.fval + rise)), f"FCN + {rise:.4g}") for rise in rises]
    crossed = [curve for curve in curves if curve.strokes]
    if not crossed:
        raise InputError("no contour crosses this map; give CONTOUR a larger width")
    title = f"Contours of the FCN{_others(exhibit, 2, 'held still')}"
    return _map(title, grid, crossed, exhibit, centre_word="present point")


def _map(
    title: str,
    result: Contour | Grid,
    curves: list[Curve],
    exhibit: Exhibit,
    centre_word: str = "minimum",
) -> Graph:
    x, y = (exhibit.names[number] for number in result.numbers)
    place = ", ".join(f"{value:.6g}" for value in result.centre)
    label = f"{centre_word}: FCN = {result.fval:.7g} at ({place})"
    return Graph(title, x, y, curves, result.centre, label)


def _isoline(grid: Grid, height: float) -> Iterator[list[Point]]:
    """A segment for each cell of the grid that the line crosses (marching squares)."""
    xs, ys, fvals = grid.x_edges.tolist(), grid.y_edges.tolist(), grid.fvals.tolist()
    for row, column in itertools.product(range(len(ys) - 1), range(len(xs) - 1)):
        ring = [(row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)]
        corners = [(xs[j], ys[i], fvals[i][j] - height) for i, j in (*ring, ring[0])]
        cuts = [
            (x0 + (x1 - x0) * (f0 / (f0 - f1)), y0 + (y1 - y0) * (f0 / (f0 - f1)))
            for (x0, y0, f0), (x1, y1, f1) in itertools.pairwise(corners)
            if (f0 < 0) != (f1 < 0) and math.isfinite(f0 - f1)
        ]
        yield from (cuts[first : first + 2] for first in range(0, len(cuts) - 1, 2))


def _correlations(session: FitSession) -> Matrix:
    covariance = session.covariance
    if covariance is None:
        raise InputError("there is no covariance matrix yet; run MIGRAD or HESSE first")
    with np.errstate(all="ignore"):
        widths = np.sqrt(np.abs(covariance.diagonal()))
        entries = np.clip(np.nan_to_num(covariance / np.outer(widths, widths)), -1, 1)
    return Matrix(
        "Correlations", [session.table.names[n] for n in session.readout.variable], entries
    )


def _confidence(errordef: float, exhibit: Exhibit, dimensions: int) -> str:
    level = confidence_of(errordef / exhibit.sigma_errordef, dimensions)
    decimals = min(max(1, 1 - math.floor(math.log10(max(100 * (1 - level), 1e-12)))), 10)
    percentage = f"{100 * level:.{decimals}f}".rstrip("0").removesuffix(".")
    return f"{percentage}% confidence (FCN + {errordef:.4g})"


def _others(exhibit: Exhibit, shown: int, treatment: str) -> str:
    return f", other parameters {treatment}" if len(exhibit.free) > shown else ""


def _curve(xs: Array, ys: Array) -> Curve:
    """A line that breaks wherever the FCN is undefined."""
    runs = itertools.groupby(_pairs(xs, ys), key=_is_drawable)
    return Curve([list(run) for drawable, run in runs if drawable])


def _pairs(xs: Array, ys: Array) -> Iterator[Point]:
    return zip(xs.tolist(), ys.tolist(), strict=True)


def _is_drawable(point: Point) -> bool:
    return abs(point[0]) < _LARGEST and abs(point[1]) < _LARGEST
