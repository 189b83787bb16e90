"""Letting each FCN module import its own neighbours as they now are, as a script would.

`sys.modules` is one for the whole process, so it would hand a second FCN the first one's `data.py`,
and a reloaded one the text from before an edit. Nor may a neighbour called `random.py` reach us.
"""

import builtins
import contextlib
import importlib
import os
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, NamespaceLoader, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any, ClassVar

_NEVER_NEIGHBOURS = {"minuit_shell", "__main__", "__future__", *sys.builtin_module_names}
_lock = threading.RLock()


class _Surroundings:
    """What one FCN module has added to the path, and the modules that came from there."""

    latest: ClassVar["_Surroundings | None"] = None

    def __init__(self) -> None:
        self.folders: set[str] = set()
        self._places: dict[str, int] = {}  # on the path, while another FCN has its turn
        self._modules: dict[str, ModuleType] = {}

    def enter(self) -> None:
        """Take the place of those of the FCN before, which are kept for its next import."""
        if _Surroundings.latest is self:
            return
        if _Surroundings.latest:
            _Surroundings.latest._leave()
        _Surroundings.latest = self
        for folder, place in self._places.items():
            sys.path.insert(place, folder)
        for name, module in self._modules.items():
            sys.modules.setdefault(name, module)

    def _leave(self) -> None:
        modules = sys.modules.copy().items()
        own = [n for n, m in modules if _is_neighbour(m) or _is_directly_in(self.folders, n, m)]
        self._modules = {name: sys.modules.pop(name) for name in own}
        self._places = {entry: k for k, entry in enumerate(sys.path) if entry in self.folders}
        sys.path[:] = [entry for entry in sys.path if entry not in self.folders]


class Neighbours:
    """The modules in one folder, each run afresh when the FCN's code first imports it."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}
        self._is_ours: dict[str, bool] = {}
        self._importing: set[str] = set()
        self.surroundings = _Surroundings()
        self.builtins = vars(builtins) | {"__import__": self._import}

    def find_spec(self, name: str, path: Sequence[str] | None, _: object = None) -> Any:
        """As a finder on `sys.meta_path`."""
        if not self._is_ours.get(name.partition(".")[0]):
            return None
        spec = PathFinder.find_spec(name, path or [self._folder])
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.origin, self.builtins)
        return spec

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        top = ((globals or {}).get("__package__") or "" if level else name).partition(".")[0]
        if top not in self._is_ours:
            self._is_ours[top] = self._holds(top)
        if not self._is_ours[top]:
            if _Surroundings.latest is self.surroundings:
                return builtins.__import__(name, globals, locals, fromlist, level)
            with _lock:
                self.surroundings.enter()
                return builtins.__import__(name, globals, locals, fromlist, level)
        if top in self._modules and not hasattr(self._modules[top], "__path__") and name == top:
            return self._modules[top]  # an FCN may import at every call
        with _lock, contextlib.nullcontext() if top in self._importing else self._in_front(top):
            return builtins.__import__(name, globals, locals, fromlist, level)

    def _holds(self, top: str) -> bool:
        """A folder of data files is no package. What the program itself has imported is shared."""
        usable = top and top not in _NEVER_NEIGHBOURS
        spec: ModuleSpec | None = PathFinder.find_spec(top, [self._folder]) if usable else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return False
        present = sys.modules.get(top)
        return _is_neighbour(present) or getattr(present, "__file__", None) != spec.origin

    @contextlib.contextmanager
    def _in_front(self, top: str) -> Iterator[None]:
        """Ours stay in `sys.modules` afterwards, for pickle, unless they would hide others."""
        self.surroundings.enter()
        hidden = {name: sys.modules.pop(name) for name in _family(top, sys.modules)}
        sys.modules.update({name: self._modules[name] for name in _family(top, self._modules)})
        sys.meta_path.insert(0, self)
        self._importing.add(top)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._importing.remove(top)
            own = {name: sys.modules[name] for name in _family(top, sys.modules)}
            self._modules.update(own)
            if top in sys.stdlib_module_names or (hidden and not _is_neighbour(hidden.get(top))):
                for name in own:
                    del sys.modules[name]
                sys.modules.update(hidden)


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, own_builtins: dict[str, Any]) -> None:
        super().__init__(name, path)
        self._builtins = own_builtins

    def get_code(self, fullname: str) -> CodeType:
        """From the source: cached bytecode could hide an edit made within a second."""
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._builtins
        super().exec_module(module)


@contextlib.contextmanager
def loading_afresh(*folders: str, neighbours: Neighbours | None = None) -> Iterator[None]:
    """With these folders on the path, and nothing left there by the FCN before."""
    with _lock:
        surroundings = neighbours.surroundings if neighbours else _Surroundings()
        surroundings.enter()
        importlib.invalidate_caches()
        before = set(map(os.path.abspath, sys.path))
        sys.path += [folder for folder in folders if folder not in before]
        writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = writes_none
            sys.path[:] = [e if e in ("", ".") else os.path.abspath(e) for e in sys.path]
            surroundings.folders = set(sys.path) - before - {"", "."}


def _is_directly_in(folders: set[str], name: str, module: object) -> bool:
    """Whether it was found through one of these entries of the path, and can be run again."""
    contents = getattr(module, "__dict__", {}) if folders else {}
    file, ends = contents.get("__file__"), [".py", "/__init__.py"]
    if isinstance(contents.get("__loader__"), NamespaceLoader):  # it has no __init__.py
        with contextlib.suppress(KeyError):  # its parent has been taken out of `sys.modules`
            file, ends = next(iter(contents.get("__path__", ())), None), [""]
    if not isinstance(file, str) or "-packages" in file:
        return False
    stem = name.replace(".", os.sep)
    places = {os.path.join(folder, stem + end) for folder in folders for end in ends}
    return name.partition(".")[0] not in _NEVER_NEIGHBOURS and os.path.abspath(file) in places


def _is_neighbour(module: object) -> bool:
    return isinstance(getattr(module, "__dict__", {}).get("__loader__"), _Loader)


def _family(top: str, modules: Mapping[str, object]) -> list[str]:
    return [name for name in list(modules) if name == top or name.startswith(f"{top}.")]
