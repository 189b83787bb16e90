"""Classic CERN MINUIT as a Python command interpreter, and as a library.

`minimize` does a fit in one call, and a `Session` does one step by step. `fit` fits a formula to
data.
"""

import importlib
from typing import TYPE_CHECKING

from minuit_shell import fortran
from minuit_shell.errors import FcnError, InputError, MinuitError
from minuit_shell.version import __version__, choose_engine

choose_engine()


def _new_host() -> object:
    from minuit_shell.paw.library.linking import for_an_fcn

    return for_an_fcn()


fortran.new_host = _new_host

# Each name is imported on first use, so that the command does not pay for the library.
_NAMES_BY_MODULE = {
    "api.data_fits": ["fit"],
    "api.for_scipy": ["scipy_method"],
    "api.one_call": ["minimize"],
    "api.session": ["Session"],
    "api.text_plot": ["text_plot"],
    "engine.profile": ["Profile"],
    "engine.results": [
        "Contour",
        "Crossing",
        "DavidonResult",
        "Descent",
        "GradientComparison",
        "Grid",
        "MinosError",
        "MinosSide",
        "Quality",
        "Scan",
        "Status",
        "Stop",
    ],
    "engine.strategy": ["STRATEGIES", "Strategy"],
    "findings.finding": ["Finding"],
    "findings.goodness": ["Goodness"],
    "session.dataset": ["ToyParameter", "Toys"],
    "session.propagation": ["Propagated"],
    "session.result": ["Problem", "Result"],
    "session.starts": ["Start"],
    "session.views": ["ByParameter", "Parameter", "State"],
}

if TYPE_CHECKING:
    from minuit_shell.api.data_fits import fit
    from minuit_shell.api.for_scipy import scipy_method
    from minuit_shell.api.one_call import minimize
    from minuit_shell.api.session import Session
    from minuit_shell.api.text_plot import text_plot
    from minuit_shell.engine.profile import Profile
    from minuit_shell.engine.results import (
        Contour,
        Crossing,
        DavidonResult,
        Descent,
        GradientComparison,
        Grid,
        MinosError,
        MinosSide,
        Quality,
        Scan,
        Status,
        Stop,
    )
    from minuit_shell.engine.strategy import STRATEGIES, Strategy
    from minuit_shell.findings.finding import Finding
    from minuit_shell.findings.goodness import Goodness
    from minuit_shell.session.dataset import ToyParameter, Toys
    from minuit_shell.session.propagation import Propagated
    from minuit_shell.session.result import Problem, Result
    from minuit_shell.session.starts import Start
    from minuit_shell.session.views import ByParameter, Parameter, State
else:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "STRATEGIES",
    "ByParameter",
    "Contour",
    "Crossing",
    "DavidonResult",
    "Descent",
    "FcnError",
    "Finding",
    "Goodness",
    "GradientComparison",
    "Grid",
    "InputError",
    "MinosError",
    "MinosSide",
    "MinuitError",
    "Parameter",
    "Problem",
    "Profile",
    "Propagated",
    "Quality",
    "Result",
    "Scan",
    "Session",
    "Start",
    "State",
    "Status",
    "Stop",
    "Strategy",
    "ToyParameter",
    "Toys",
    "__version__",
    "fit",
    "minimize",
    "scipy_method",
    "text_plot",
]
