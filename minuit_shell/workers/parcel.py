"""The FCN in a form that another process can load."""

import os
import pickle
import sys
from typing import NamedTuple

from minuit_shell.errors import InputError
from minuit_shell.fcn.failures import USER_FAILURES
from minuit_shell.fcn.function import Definition, UserFunction, make_function
from minuit_shell.fcn.loading import load_definition

UNSEEN_FILES = "data files are not sent to workers, so keep them where both can see them"
_CURE = "put it in a module, and name that, as in Session('model.py')"


class Parcel(NamedTuple):
    source: str | None  # MODULE[:NAME], if the FCN has one
    pickled: bytes = b""  # otherwise, its definition
    script: str | None = None  # the main program, if the pickle refers to things in it


def pack(definition: Definition) -> Parcel:
    if definition.source is not None:
        return Parcel(definition.source)
    needed = _for_values(definition)
    try:
        import cloudpickle  # type: ignore[import-untyped]
    except ImportError:
        cloudpickle = None
    try:
        return Parcel(None, cloudpickle.dumps(needed)) if cloudpickle else _by_name(needed)
    except USER_FAILURES as error:
        other = "" if cloudpickle else ", or install cloudpickle"
        cause = f"the FCN cannot be pickled for the workers ({error}); {_CURE}{other}"
        raise InputError(cause) from None


def unpack(parcel: Parcel) -> UserFunction:
    """Load the FCN, or raise InputError."""
    try:
        if parcel.source is not None:
            return make_function(_for_values(load_definition(parcel.source)))
        if parcel.script is not None:
            from multiprocessing.spawn import import_main_path

            import_main_path(parcel.script)
        return make_function(pickle.loads(parcel.pickled))
    except USER_FAILURES as error:
        reason = error if isinstance(error, InputError) else f"{error!r}; {_CURE}"
        hint = f"\n{UNSEEN_FILES}" if "FileNotFoundError" in str(reason) else ""
        raise InputError(f"a worker cannot load the FCN: {reason}{hint}") from None


def _for_values(definition: Definition) -> Definition:
    if definition.fcn is not None:
        return Definition(definition.fcn)
    return Definition(residuals=definition.residuals)


def _by_name(definition: Definition) -> Parcel:
    """Plain pickle records only where a function lives, so the worker must run that module."""
    pickled = pickle.dumps(definition)
    script = getattr(sys.modules["__main__"], "__file__", "")
    wanted = b"__main__" in pickled and os.path.isfile(script)
    return Parcel(None, pickled, os.path.abspath(script) if wanted else None)
