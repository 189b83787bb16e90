"""The session, as the commands, PAW and the Python API drive it."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

from numpy.typing import ArrayLike

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import TENTH, Array, Precision
from minuit_shell.engine.bounds import UNBOUNDED
from minuit_shell.engine.classic.hesse import Hessian, hesse
from minuit_shell.engine.classic.improve import improve
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.classic.minimize import minimize
from minuit_shell.engine.classic.minos import BOTH_SIDES
from minuit_shell.engine.classic.seek import jump, seek
from minuit_shell.engine.classic.simplex import simplex
from minuit_shell.engine.confidence import rise_for
from minuit_shell.engine.covariance import external_covariance
from minuit_shell.engine.events import Debug, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.profile import Profile
from minuit_shell.engine.results import (
    Contour,
    DavidonResult,
    Descent,
    GradientComparison,
    Grid,
    MinosError,
    Quality,
    Scan,
    Status,
)
from minuit_shell.engine.settings import MODULUS
from minuit_shell.engine.strategy import Strategy
from minuit_shell.errors import InputError
from minuit_shell.fcn.function import Definition
from minuit_shell.findings.finding import Finding, is_trusted
from minuit_shell.findings.goodness import Goodness
from minuit_shell.findings.history import HANDLERS, History
from minuit_shell.findings.verdict import Verdict
from minuit_shell.session import methods
from minuit_shell.session.constraints import equation
from minuit_shell.session.controls import Controls
from minuit_shell.session.definition import bounds_between
from minuit_shell.session.given_covariance import read_covariance, take_covariance
from minuit_shell.session.goodness import doubts_of_goodness, goodness_of
from minuit_shell.session.messages import Messages, Subscriber
from minuit_shell.session.methods import budget, check_strategy, goal, moved, positive_or
from minuit_shell.session.propagation import Propagated, propagate
from minuit_shell.session.readout import Readout
from minuit_shell.session.runner import Runner
from minuit_shell.session.views import ByParameter, Key, Parameter, State, minos_errors_of
from minuit_shell.session.workforce import Workforce

if TYPE_CHECKING:  # a batch job needs none of these, so they are imported where they are used
    from concurrent.futures import Executor

    from minuit_shell.session.result import Result
    from minuit_shell.session.starts import Entries, Fixed, Limits, Steps


class FitSession:
    """Short methods that hand over to the part concerned.

    `maxcalls` defaults to 200 + 100n + 5n² for n variable parameters, and `tolerance` to
    0.1·errordef. As in a command file, 0 also asks for the default.
    """

    def __init__(self, definition: Definition) -> None:
        self.messages = Messages(lambda: Debug.NOTES in runner.fit.settings.debug)
        self.runner = runner = Runner(definition, self.messages.dispatch)
        self._fit: Fit = runner.fit
        self.table = runner.table
        self._history = History(runner.fit, lambda: runner.function.definition)
        self.messages.listeners.append(Subscriber(self._history, HANDLERS).hear)

    # The parts that a plain fit does without

    @functools.cached_property
    def readout(self) -> Readout:
        return Readout(self._fit)

    @functools.cached_property
    def controls(self) -> Controls:
        return Controls(self.runner)

    @functools.cached_property
    def workforce(self) -> Workforce:
        return Workforce(self.runner)

    # Reading

    @property
    def parameters(self) -> list[Parameter]:
        """The defined parameters, in order of number."""
        return self.table.describe()

    @property
    def values(self) -> ByParameter:
        """The value of each defined parameter."""
        return self.table.values()

    @property
    def errors(self) -> ByParameter:
        """The parabolic error of each defined parameter; 0 if it is fixed or constant."""
        return self.table.errors()

    @property
    def covariance(self) -> Array | None:
        """The covariance of the variable parameters, or None if there is no matrix."""
        fit = self._fit
        return external_covariance(fit) if fit.matrix.quality and fit.free else None

    @property
    def covariance_status(self) -> Quality:
        """0 no matrix, 1 approximate, 2 forced positive-definite, 3 accurate."""
        return self._fit.matrix.quality

    @property
    def constraints(self) -> list[str]:
        """The linear constraints, as equations in full precision. The first is number 1."""
        return [equation(each, self.table.names) for each in self._fit.parameters.constraints]

    @property
    def fval(self) -> float | None:
        """The FCN at the current values, or None if it has not been evaluated there."""
        return None if math.isnan(self._fit.fval) else self._fit.fval

    @property
    def edm(self) -> float | None:
        """The estimated distance to the minimum, in units of the FCN, or None if unknown."""
        return self._fit.edm if math.isfinite(self._fit.edm) else None

    @property
    def nfcn(self) -> int:
        """The number of FCN calls since the parameters were last cleared."""
        return self._fit.calls

    @property
    def status(self) -> Status:
        """The STATUS word of the latest command."""
        return self._fit.stamps.status

    @property
    def minos_errors(self) -> dict[str, MinosError]:
        """By name, for the parameters on which MINOS or MNCONTOUR has run."""
        return minos_errors_of(self.parameters)

    @property
    def findings(self) -> list[Finding]:
        """What speaks against quoting the result, and any remarks on it."""
        return self.verdict.findings()

    @property
    def trusted(self) -> bool:
        """Whether the minimum and its parabolic errors can be quoted as they stand."""
        return is_trusted(self.findings)

    @property
    def verdict(self) -> Verdict:
        doubts = functools.partial(doubts_of_goodness, self.runner)
        return Verdict(self._fit, self.table.names, self._history, doubts)

    @property
    def goodness(self) -> Goodness | None:
        """The chi-square, its degrees of freedom and its probability, if the FCN tells them."""
        return goodness_of(self.runner)

    def result(self) -> Result:
        """The fit as it stands, which no later step changes. The FCN is not called."""
        from minuit_shell.session.result import take_result

        return take_result(
            self.runner, self.parameters, self.covariance, self.constraints, self.findings
        )

    # Settings

    @property
    def title(self) -> str | None:
        return self.table.title

    @title.setter
    def title(self, title: str | None) -> None:
        self.table.title = title

    @property
    def errordef(self) -> float:
        """The rise of the FCN that defines an error: 1 for chi-square, 0.5 for −ln L."""
        return self._fit.errordef

    @errordef.setter
    def errordef(self, errordef: float) -> None:
        self.runner.give_errordef(errordef)

    @property
    def sigma_errordef(self) -> float:
        """The errordef of one standard deviation, from which confidence levels are reckoned.

        It is the one that the FCN declares; failing that, whichever of 0.5 and 1 was set last.
        """
        return float(self.runner.function.definition.errordef or self.runner.usual_errordef)

    @sigma_errordef.setter
    def sigma_errordef(self, errordef: float) -> None:
        self.runner.usual_errordef = errordef

    def set_confidence(self, level: float, parameters: int = 1) -> float:
        """Set errordef so that a region in so many parameters has this probability; return it."""
        if not 0 < level < 1:
            raise InputError(f"a confidence level lies between 0 and 1, not at {level:g}")
        if not 1 <= parameters <= capacity.PARAMETER_COUNT or parameters % 1:
            raise InputError(
                f"a region has 1 to {capacity.PARAMETER_COUNT} parameters, not {parameters}"
            )
        sigma = self.runner.usual_errordef
        self.runner.set_errordef(self.sigma_errordef * rise_for(level, int(parameters)))
        self.runner.usual_errordef = sigma
        return self.errordef

    @property
    def strategy(self) -> int:
        """0 saves calls, 1 is the default, 2 takes the most care."""
        return self._fit.settings.strategy

    @strategy.setter
    def strategy(self, strategy: int) -> None:
        if strategy not in (0, 1, 2):
            raise InputError(f"the strategy must be 0, 1 or 2, not {strategy}")
        self._fit.settings.strategy = int(strategy)

    @property
    def precision(self) -> float:
        """The relative accuracy of the FCN's arithmetic, as in SET EPSMACHINE."""
        return self._fit.settings.precision.epsilon

    @precision.setter
    def precision(self, epsilon: float) -> None:
        if not 0 < epsilon < TENTH:
            raise InputError(f"the precision must lie between 0 and 0.1, not {epsilon:g}")
        # The default resolution has a factor 2 that this one lacks: classic, and kept.
        self._fit.settings.precision = Precision(epsilon, math.sqrt(epsilon))

    @property
    def seed(self) -> int:
        """The state of the random numbers for SEEK, IMPROVE and JUMP."""
        return self._fit.settings.seed

    @seed.setter
    def seed(self, seed: int) -> None:
        if seed % MODULUS == 0:
            raise InputError(f"a seed of {seed} would make every random number 0")
        self._fit.settings.seed = seed

    @property
    def strategy_settings(self) -> Strategy:
        """The single settings of the present strategy level. Other levels keep their own."""
        return self._fit.settings.effort

    @strategy_settings.setter
    def strategy_settings(self, settings: Strategy) -> None:
        check_strategy(settings)
        levels = list(self._fit.settings.strategies)
        levels[self._fit.settings.strategy] = settings
        self._fit.settings.strategies = tuple(levels)

    @property
    def workers(self) -> int:
        """The number of processes that share the FCN's calls. With 1, none is started."""
        return self.workforce.workers

    @workers.setter
    def workers(self, count: int) -> None:
        self.workforce.workers = count

    @property
    def executor(self) -> Executor | None:
        """An executor to use in place of `workers`. It stays its owner's to shut down."""
        return self.workforce.executor

    @executor.setter
    def executor(self, executor: Executor | None) -> None:
        self.workforce.executor = executor

    def close(self) -> None:
        """End the worker processes. The results stay, and further work starts new ones."""
        self.workforce.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Parameters

    def start_from(
        self,
        start: Result | Entries | None = None,
        *,
        names: Sequence[str] | None = None,
        steps: Steps | None = None,
        limits: Limits | None = None,
        fixed: Fixed | None = None,
        constraints: str | Sequence[str] | None = None,
        covariance: ArrayLike | None = None,
    ) -> None:
        """Replace all the parameters. The keywords override what `start` says.

        A result also brings its covariance and constraints, and its errordef if the FCN has none.
        """
        from minuit_shell.session.restart import restart

        self.messages.discard_held()
        restart(self.runner, start, names, (steps, limits, fixed), constraints, covariance)

    def define(
        self,
        name: str,
        value: float,
        step: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
        number: int | None = None,
    ) -> int:
        """Define or redefine a parameter, and return its number. A step of 0 makes a constant."""
        if lower is None and upper is None and step != 0:
            lower, upper = self.runner.declared_limits(name) or (None, None)
        return self.runner.define(name, value, step, lower, upper, number)

    def fix(self, *parameters: Key) -> None:
        """Hold variable parameters at their current values."""
        self.table.set_fixed(parameters, fix=True)

    def release(self, *parameters: Key) -> None:
        """Let fixed parameters vary again."""
        self.table.set_fixed(parameters, fix=False)

    def restore(self, *, last_only: bool = False) -> None:
        """Release all fixed parameters, or only the one fixed last."""
        self.table.restore(last_only=last_only)

    def set_value(self, parameter: Key, value: float) -> None:
        """Move a parameter, whatever its state."""
        self.table.set_value(self.table.number_of(parameter), float(value))

    def set_limits(
        self, parameter: Key | None, lower: float | None = None, upper: float | None = None
    ) -> None:
        """Limit one parameter, or with None all variable ones. No limits given removes them."""
        low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
        bounds = UNBOUNDED if lower is upper is None else bounds_between(float(low), float(high))
        movable = State.VARIABLE, State.FIXED
        variable = None if parameter is None else self.table.variable(parameter, *movable)
        self.table.set_limits(variable, bounds)

    def set_error(self, parameter: Key, error: float) -> None:
        """Give a variable or fixed parameter a new step. The covariance is forgotten."""
        variable = self.table.variable(parameter, State.VARIABLE, State.FIXED)
        name, bounds = self.table.names[variable.number], variable.bounds
        if not 0 < error < math.inf:
            raise InputError(f"the error of {name} must be positive and finite, not {error}")
        value = self._fit.parameters.value_of(variable)
        self.define(name, value, error, bounds.lower, bounds.upper, variable.number)

    def remove_limits(self, *parameters: Key) -> None:
        """Take the limits off these parameters, or off all variable ones."""
        variables = [self.table.variable(key, State.VARIABLE, State.FIXED) for key in parameters]
        for number in [variable.number for variable in variables] or (None,):
            self.set_limits(number)

    def set_covariance(self, covariance: ArrayLike) -> None:
        """Give the next minimisation a first matrix: square, or packed by columns.

        It counts as approximate, so that MIGRAD does not hand it back unchecked.
        """
        variable = [parameter.state is State.VARIABLE for parameter in self.parameters]
        take_covariance(self._fit, read_covariance(covariance, variable))

    def constrain(self, relation: str | Mapping[Key, float], total: float | None = None) -> int:
        """Impose a linear constraint, move the parameters onto it, and return its number.

        Give an equation, as in ``constrain("x - 2*y = 5")``, or the coefficients and their total,
        as in ``constrain({"x": 1, "y": -2}, 5)``.
        """
        self.runner.define_defaults()
        return self.table.constrain(relation, total)

    def unconstrain(self, *numbers: int) -> None:
        """Remove the constraints of these numbers, or all. The rest are numbered from 1 again."""
        self.table.unconstrain(numbers)

    def clear(self) -> None:
        """Forget all parameters and the call count. Settings stay."""
        self.table.clear()
        self.messages.discard_held()

    # Minimising

    def migrad(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """Minimise by the variable-metric method, until the EDM is below 0.001·tolerance."""
        with self.runner.running("MIGrad", minimiser="MIGRAD") as fit:
            return moved(fit, migrad(fit, budget(fit, maxcalls), goal(fit, tolerance)))

    def simplex(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """Minimise without derivatives, until the EDM is below the tolerance. Gives no errors."""
        with self.runner.running("SIMplex", minimiser="SIMPLEX") as fit:
            return moved(fit, simplex(fit, budget(fit, maxcalls), goal(fit, tolerance)))

    def minimize(self, maxcalls: int | None = None, tolerance: float | None = None) -> Descent:
        """MIGRAD; if that fails, SIMPLEX and MIGRAD again."""
        with self.runner.running("MINImize", minimiser="MIGRAD") as fit:
            return moved(fit, minimize(fit, budget(fit, maxcalls), goal(fit, tolerance)))

    def improve(self, maxcalls: int | None = None, tolerance: float | None = None) -> bool:
        """Look once for a lower minimum, and say whether there was one."""
        with self.runner.running("IMProve") as fit:
            return moved(fit, improve(fit, budget(fit, maxcalls), goal(fit, tolerance)))

    def seek(self, patience: int | None = None, width: float | None = None) -> None:
        """Walk at random in steps of up to `width` errors, until `patience` trials have failed."""
        with self.runner.running("SEEk", minimiser="SEEK") as fit:
            seek(fit, int(positive_or(patience, 100 + 20 * len(fit.free))), positive_or(width, 3))

    def jump(self, width: float | None = None) -> None:
        """Move each variable parameter at random by up to `width` errors."""
        with self.runner.running("JUMp") as fit:
            jump(fit, positive_or(width, 2))

    def davidon(
        self,
        maxcalls: int | None = None,
        tolerance: float | None = None,
        *,
        rank_one: bool = False,
        least: float = 0.0,
        tests: int | None = None,
    ) -> DavidonResult:
        """Minimise by Davidon's method of 1959, until the EDM is below 0.001·tolerance.

        `rank_one` chooses the simpler method of his appendix. `least` is a guess at the lowest
        value of the FCN, which bounds the steps. `tests` is the number of closing random steps.
        """
        from minuit_shell.engine.davidon.run import Options, davidon

        if not math.isfinite(least):
            raise InputError(f"the least value of the FCN must be finite, not {least}")
        with self.runner.running("DAVIDON", minimiser="DAVIDON") as fit:
            calls = int(positive_or(maxcalls, methods.DAVIDON_BUDGETS * budget(fit, None)))
            tests = int(positive_or(tests, methods.DAVIDON_TESTS))
            result = davidon(fit, Options(calls, goal(fit, tolerance), rank_one, least, tests))
            moved(fit, result.descent)
            return result

    def solve(self, maxcalls: int | None = None) -> Descent:
        """Find the minimum and its errors, look for a lower one, and test the result.

        Here and in `diagnose`, `maxcalls` defaults to 50000 + 5000n + 100n².
        """
        from minuit_shell.engine.solve.solver import solve

        with self.runner.running("SOLve", minimiser="SOLVE") as fit:
            calls, outset = methods.ample_budget(fit, maxcalls), self._history.outset()
            function = self.runner.function
            has_gradient = function.has_gradient and function.definition.gradient is not None
            descent, examination = solve(fit, calls, outset, function.has_residuals, has_gradient)
        self._history.examinations.add(examination)
        return descent

    # Errors

    def hesse(self) -> bool:
        """Measure the covariance from second derivatives, and say whether that succeeded."""
        with self.runner.running("HESse") as fit:
            outcome = hesse(fit)
            fit.notify(Milestone.HESSE_COMMAND_ENDED)
            return outcome is Hessian.FOUND

    def minos(
        self, *parameters: Key, maxcalls: int | None = None, sides: Sequence[int] = BOTH_SIDES
    ) -> dict[str, MinosError]:
        """Find asymmetric errors for these parameters, or all. `sides` holds +1, -1 or both."""
        self.runner.define_defaults()
        numbers = [self.table.axes(key)[0].number for key in parameters]
        errors = methods.run_minos(self.runner, numbers, maxcalls, sides)
        return {self.table.names[number]: error for number, error in errors.items()}

    def mncontour(self, x: Key, y: Key, points: int = 20) -> Contour:
        """Trace the line on which the FCN, minimised over the others, has risen by errordef."""
        return methods.run_mncontour(self.runner, x, y, points)

    def propagate(self, formula: str) -> Propagated:
        """The value and the first-order error of a formula such as ``"height*width"``."""
        self.runner.define_defaults()
        return propagate(self._fit, self.table.names, formula)

    def diagnose(self, maxcalls: int | None = None) -> list[Finding]:
        """Test the current result against the FCN, and return all findings. Nothing is moved."""
        record = methods.run_diagnose(self.runner, maxcalls, self._history)
        return self.verdict.findings([record] if self.fval is None else None)

    # Looking at the FCN

    def scan(
        self,
        parameter: Key | None = None,
        points: int = 41,
        span: tuple[float, float] | None = None,
    ) -> list[Scan]:
        """Evaluate the FCN along one parameter, or each in turn, and keep the lowest point."""
        return methods.run_scan(self.runner, parameter, points, span)

    def profile(
        self, parameter: Key, points: int = 21, span: tuple[float, float] | None = None
    ) -> Profile:
        """Scan a parameter with the others minimised at each point. The fit stays as it was.

        The span is 2.5 errors either way unless given, and is cut at the parameter's limits.
        """
        return methods.run_profile(self.runner, parameter, points, span, self.sigma_errordef)

    def contour(self, x: Key, y: Key, width: float | None = None, cells: int | None = None) -> Grid:
        """Evaluate the FCN on a grid that spans `width` errors either way of two parameters."""
        return methods.run_contour(self.runner, x, y, width, cells, self.messages.printing)

    def use_gradient(self, *, check: bool = True) -> list[GradientComparison]:
        """Let MIGRAD use the FCN's own derivatives, unless they fail the check."""
        return self.runner.use_gradient(check)

    def evaluate(self) -> float:
        """The FCN at the current values, from a new call only if it is not known."""
        return self.runner.evaluate()

    def call(self, flag: int) -> float | None:
        """Call the FCN with any IFLAG. One above 5 says that the function has changed."""
        return self.runner.call(flag)
