"""Finding an FCN from MODULE[:NAME]."""

import contextlib
import importlib.util
import os
import re
import sys
from collections.abc import Iterator, Sequence
from types import ModuleType

from minuit_shell.errors import InputError, did_you_mean
from minuit_shell.fcn.failures import USER_FAILURES, user_traceback
from minuit_shell.fcn.function import Definition
from minuit_shell.fcn.neighbours import Neighbours, loading_afresh
from minuit_shell.fcn.signature import Form, UserCallable, gradient_of, signature_of
from minuit_shell.files import as_given, reason_of, starting_folder

_DEFAULT_NAME = "fcn"
_COMPANIONS = ("gradient", "residuals", "fcn_many", "standard")
_FOLDERS_AT_LOADING: dict[str, str] = {}
_FORTRAN_SOURCE = re.compile(r"\.(f|for|ftn|fpp|f77|f90|f95|f03|f08)$", re.IGNORECASE)
_SHARED_LIBRARY = re.compile(r"\.(so(\.\d+)*|dylib)$")


def load_definition(source: str, folders: Sequence[str] = ()) -> Definition:
    """Run the module afresh. Files are looked for in `folders`, then in the current folder."""
    location, name = split_source(source)
    searched = list(dict.fromkeys(os.path.abspath(as_given(f)) for f in (*folders, os.curdir)))
    path = find_file(location, searched)
    if _FORTRAN_SOURCE.search(location) or _SHARED_LIBRARY.search(location):
        if path is None:
            raise InputError(f"cannot find the FCN file {location} in {' or '.join(searched)}")
        return _compiled_definition(path, name)
    if (start := starting_folder()) != os.path.abspath(os.curdir):  # the FCN before has left it
        os.chdir(start)
    module = run_module(path) if path else _import_afresh(location, searched)
    _FOLDERS_AT_LOADING[f"{path or location}:{name}"] = start
    return _definition_in(module, name, path or location)


def folder_at_loading(source: str | None) -> str:
    """The current folder as the module found it, from which a worker must load it too."""
    return _FOLDERS_AT_LOADING.get(source or "") or os.getcwd()


def split_source(source: str) -> tuple[str, str]:
    location, colon, name = source.rpartition(":")
    return (location, name) if colon and name.isidentifier() else (source, _DEFAULT_NAME)


def find_file(location: str, folders: Sequence[str]) -> str | None:
    location = os.path.expanduser(location)
    paths = (
        as_given(os.path.join(folder, location + end)) for folder in folders for end in ("", ".py")
    )
    return next((os.path.abspath(path) for path in paths if os.path.isfile(path)), None)


def run_module(path: str) -> ModuleType:
    """Execute a file from its source: cached bytecode could hide an edit made within a second."""
    try:
        with open(path, "rb") as stream:
            source = stream.read()
    except OSError as error:
        raise InputError(f"cannot read the FCN module {path}: {reason_of(error)}") from None
    module = ModuleType(_free_module_name(path))
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    folder = os.path.dirname(os.path.realpath(path))
    neighbours = Neighbours(folder)
    vars(module)["__builtins__"] = neighbours.builtins
    with loading_afresh(folder, neighbours=neighbours), _reporting_failure(path):
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _compiled_definition(path: str, name: str) -> Definition:
    from minuit_shell.fcn.compiled import from_library, from_source

    return (from_library if _SHARED_LIBRARY.search(path) else from_source)(path, name)


def _free_module_name(path: str) -> str:
    """A name of its own, lest an FCN in signal.py take the place of the standard module."""
    return "minuit_fcn_" + "".join(c if c.isalnum() else "_" for c in os.path.basename(path))


def _import_afresh(name: str, folders: Sequence[str]) -> ModuleType:
    with loading_afresh(*folders):
        return _import(name, folders)


def _import(name: str, folders: Sequence[str]) -> ModuleType:
    spec = None
    if all(part.isidentifier() for part in name.split(".")) and not name.endswith(".py"):
        with _reporting_failure(name), contextlib.suppress(ModuleNotFoundError):
            spec = importlib.util.find_spec(name)
    if spec is None:
        raise InputError(
            f"cannot find the FCN module {name}: there is no such file in "
            f"{' or '.join(folders)}, and no importable module of that name"
        )
    with _reporting_failure(name):
        loaded = sys.modules.get(name)
        return importlib.reload(loaded) if loaded else importlib.import_module(name)


@contextlib.contextmanager
def _reporting_failure(location: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except USER_FAILURES as error:
        cause = f"the FCN module {location} failed to load\n{user_traceback(error)}"
        raise InputError(cause) from None


def _definition_in(module: ModuleType, name: str, location: str) -> Definition:
    fcn = getattr(module, name, None)
    found = {role: getattr(module, role, None) for role in _COMPANIONS}
    main = fcn if callable(fcn) and name != "residuals" else None
    companions = {role: f for role, f in found.items() if callable(f) and _suits(role, f, main)}
    if name == "residuals":
        fcn = None
    elif name != _DEFAULT_NAME and hasattr(module, _DEFAULT_NAME) and fcn is not module.fcn:
        companions = {}  # they describe the module's own fcn, not this one
    stands_in = name in (_DEFAULT_NAME, "residuals") and companions.keys() & {
        "residuals",
        "fcn_many",
    }
    if fcn is None and not stands_in:
        raise InputError(f"{location} defines no function named {name}{_hint(module, name)}")
    if fcn is not None and not callable(fcn):
        raise InputError(f"{name} in {location} is a {type(fcn).__name__}, not a function")
    errordef = getattr(fcn, "errordef", getattr(module, "errordef", None))
    return Definition(
        fcn,
        companions.get("gradient") or gradient_of(fcn),
        companions.get("residuals"),
        companions.get("fcn_many"),
        errordef,
        companions.get("standard"),
        f"{location}:{name}",
        getattr(module, "ndata", None),
    )


def _suits(role: str, function: UserCallable, fcn: UserCallable | None) -> bool:
    """Whether it is a companion of the FCN, and not a helper that happens to have the name."""
    if str(getattr(function, "__module__", "")).partition(".")[0] == "numpy":
        return False  # `from numpy import *` brings in a gradient
    signature = signature_of(function)
    needed = {argument.name for argument in signature.arguments if argument.default is None}
    if role == "standard":
        return not needed and signature.form is not Form.ARRAY
    if role == "fcn_many":
        return not needed
    own = signature_of(fcn).arguments if fcn else ()
    return not own or needed <= {argument.name for argument in own}


def _hint(module: ModuleType, name: str) -> str:
    own = [
        key
        for key, value in vars(module).items()
        if callable(value)
        and key[0] != "_"
        and getattr(value, "__module__", None) == module.__name__
    ]
    listing = f"; it has {', '.join(own[:8])}: choose one with MODULE:NAME" if own else ""
    return did_you_mean(name, own) or listing
