"""PAW's three routes from a fit command to MINUIT, and the way back into its vectors."""

from typing import NamedTuple

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import Array
from minuit_shell.errors import InputError, TooLargeError
from minuit_shell.hbook import OneDimensional
from minuit_shell.hbook.axis import Singles
from minuit_shell.paw.fitting.dialogue import Job, Outcome
from minuit_shell.paw.fitting.samples import Sample, histogram_sample
from minuit_shell.paw.fitting.shapes import AUTOMATIC, Formula, Shape, read_formula
from minuit_shell.paw.fitting.starts import Bounds, estimate, starts
from minuit_shell.paw.fitting.statistics import Model
from minuit_shell.paw.interpreter import Paw
from minuit_shell.paw.problems import hbook_error
from minuit_shell.paw.store import Chosen
from minuit_shell.paw.vectors import UnknownVectorError


class Request(NamedTuple):
    """The arguments that both fit commands share. A vector that was left out is blank."""

    function: str
    options: str
    count_given: int
    par: str
    step: str
    pmin: str
    pmax: str
    errpar: str


class Fitted(NamedTuple):
    outcome: Outcome
    sample: Sample
    function: Model


class Route:
    """One fit command on its way."""

    def __init__(self, paw: Paw, request: Request) -> None:
        self._paw, self._request = paw, request
        self._options = request.options.upper().replace(" ", "")
        self._formula = read_formula(request.function)
        shapes = self._formula.shapes if self._formula else []
        self._shape = shapes[0] if len(shapes) == 1 else None
        self._identifier = 0

    def fit_histogram(self, chosen: Chosen, bins: tuple[slice, ...]) -> Fitted:
        histogram, selector = chosen
        self._identifier = selector.identifier
        sample = histogram_sample(histogram, bins, "W" in self._options, self._paw.note)
        shape = self._shape
        automatic = shape if shape and shape.size != self._request.count_given else None
        if not (histogram.entries and sample.y.any()):
            cause = f"histogram {self._identifier} is empty" + " in this range" * selector.has_range
            routine = automatic.routine if automatic else "HFITH"
            raise hbook_error(routine, "Empty histogram", self._identifier, cause)
        if "L" in self._options and (sample.y % 1).any():
            self._paw.note("option L drops the fraction of each content, and ignores the errors")
        self._options = "R" * selector.has_range + self._options
        if automatic is None:
            return self._general("HFITH", sample, self._options)
        if not isinstance(histogram, OneDimensional):
            raise InputError("a 2-D histogram needs NP and start values in PAR")
        running = None if selector.has_range else histogram.statistics
        moments = running or histogram.moments(bins[0].start + 1, bins[0].stop)
        return self._automatic(automatic, sample, estimate(automatic, sample, moments))

    def fit_vectors(self, sample: Sample) -> Fitted:
        if not sample.points:
            raise InputError("no point has an error above 0; option W gives each an error of 1")
        if "L" in self._options:
            self._paw.note("VECTOR/FIT ignores option L, and minimises the chi-square")
        shape = self._shape
        computed = shape and self._request.count_given < shape.size
        values = estimate(shape, sample) if shape and computed else None
        return self._general("HFITV", sample, self._options.replace("L", ""), values)

    def _automatic(self, shape: Shape, sample: Sample, values: Singles) -> Fitted:
        given = self._options
        if "B" in given:
            self._paw.note(f"option B is ignored, as in PAW, unless NP is {shape.size}")
        kept = "".join(c for c in "LRMWEVN" if c in given and (c != "V" or "E" in given))
        quiet = "Q" in given and not {"E", "V"} & set(given)
        function = Formula([[shape]], AUTOMATIC, rounded=False)
        begin = starts(shape.names, values, Bounds(), sample.spare_step)
        options = kept + "Q" * quiet
        job = Job(shape.routine, self._identifier, "TU" + kept, options, sample, function, begin)
        outcome = self._paw.minuit.fit(job)
        if shape.letter == "G":
            outcome.values[2] = abs(outcome.values[2])
        return self._finish(job, outcome)

    def _general(
        self, routine: str, sample: Sample, options: str, values: Singles | None = None
    ) -> Fitted:
        request, formula, double = self._request, self._formula, "U" in options
        function: Model
        if formula:
            function = formula._replace(rounded=not double)
        else:
            function = self._paw.routines.function(request.function, double=double)
        if "D" in options and (isinstance(function, Formula) or function.slopes is None):
            self._paw.note("option D is for Fortran functions; MINUIT finds the derivatives itself")
            options = options.replace("D", "")
        size = formula.size if formula else request.count_given
        if size > capacity.FIT_PARAMETERS:
            raise TooLargeError(f"a fit has at most {capacity.FIT_PARAMETERS} parameters")
        values = self._given_start(size) if values is None else values
        names = [f"P{number}" for number in range(1, size + 1)]
        begin = starts(names, values, self._bounds(size), sample.spare_step)
        job = Job(routine, self._identifier, self._options, options, sample, function, begin)
        return self._finish(job, self._paw.minuit.fit(job))

    def _given_start(self, size: int) -> Singles:
        function, par = self._request.function, self._request.par.strip()
        if size < 1 or not par:
            cause = f"{function} needs NP, the number of its parameters, and start values in PAR"
            raise hbook_error("PAFITH", "Missing parameters", self._identifier, cause)
        values = self._paw.calculator.slice(par).reals
        if len(values) < size:
            cause = f"{function} has {size} parameters, but {par} holds only {len(values)}"
            raise hbook_error("PAFITH", "Vector of parameters too short", self._identifier, cause)
        return values[:size]

    def _bounds(self, size: int) -> Bounds:
        names = self._request.step, self._request.pmin, self._request.pmax
        if "B" in self._options:
            return Bounds(*(self._bound(name.strip(), size) for name in names))
        limits_given = (self._paw.vectors.get(name.upper()) for name in names[1:])
        if any(vector is not None and vector.any() for vector in limits_given):
            self._paw.note("without option B, the steps and limits are ignored")
        return Bounds()

    def _bound(self, name: str, size: int) -> Singles | None:
        if not name:
            return None
        try:
            values = self._paw.calculator.slice(name).reals
        except UnknownVectorError as error:
            self._paw.note(f"{error.cause}, so option B does without it")
            return None
        if len(values) < size:
            raise InputError(f"option B needs {size} values in {name}, which has {len(values)}")
        return values[:size]

    def _finish(self, job: Job, outcome: Outcome) -> Fitted:
        self._write(self._request.par.strip(), outcome.values)
        self._write(self._request.errpar.strip(), outcome.errors)
        return Fitted(outcome, job.sample, job.function)

    def _write(self, name: str, results: Array) -> None:
        try:
            target = self._paw.calculator.slice(name) if name else None
        except UnknownVectorError as error:
            self._paw.note(f"{error.cause} to take the results; create it before the fit")
            return
        if target is not None and target.size < len(results):
            self._paw.note(f"{name} is too short for {len(results)} results, and stays as it was")
        elif target is not None:
            target.assign(results)
