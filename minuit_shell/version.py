"""Which release this is, and which engine runs.

The modules in `COMPILED` are built into one library, whose name holds a checksum of their sources.
Only a library of the right name is used, so a build never stands in for a source edited since.
"""

import os
import sys
import zlib
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec

__version__ = "1.1.0"
MINUIT_VERSION = "96.03"

COMPILED = (
    "engine/arithmetic",
    "engine/bounds",
    "engine/settings",
    "engine/error_matrix",
    "engine/parameters",
    "engine/objective",
    "engine/fit",
    "engine/algebra",
    "engine/eigenvalues",
    "engine/covariance",
    "engine/classic/probing",
    "engine/classic/gradient",
    "engine/classic/line_search",
    "engine/classic/hesse",
    "engine/classic/migrad",
    "fcn/pointers",
    "fcn/function",
    "fcn/shapes",
    "findings/history",
    "session/names",
    "session/messages",
    "session/definition",
    "session/table",
    "session/runner",
)
_HEADERS = ("engine/libm.pxd", "engine/machine.pxd", "engine/machine.h")
_FOLDER = os.path.dirname(__file__)
LIBRARY_PREFIX = "_engine_"


def library_name() -> str:
    """That of a build of the sources as they stand."""
    checksum = 0
    for name in (*_HEADERS, *(module + end for module in COMPILED for end in (".py", ".pxd"))):
        with open(os.path.join(_FOLDER, name), "rb", buffering=0) as source:
            checksum = zlib.crc32(source.read(), checksum)
    return f"{LIBRARY_PREFIX}{checksum:08x}"


class _Finder:
    """Takes the compiled modules from their library."""

    def __init__(self, library: str) -> None:
        self._library = library
        self._modules = {f"minuit_shell.{module.replace('/', '.')}" for module in COMPILED}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        return ModuleSpec(name, ExtensionFileLoader(name, self._library), origin=self._library)


def choose_engine() -> None:
    """Before any of it is imported. MINUIT_SHELL_ENGINE=python passes over the compiled one."""
    if os.environ.get("MINUIT_SHELL_ENGINE", "").lower() == "python":
        return
    try:
        library = os.path.join(_FOLDER, library_name() + EXTENSION_SUFFIXES[0])
    except OSError:  # a bundle that has left out the sources
        return
    if os.path.isfile(library):
        sys.meta_path.insert(0, _Finder(library))


def engine() -> str:
    """Either "compiled" or "Python"."""
    return "compiled" if any(isinstance(each, _Finder) for each in sys.meta_path) else "Python"


if __name__ == "__main__":  # for scripts/environment
    print(library_name())
