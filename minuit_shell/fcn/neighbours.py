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
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

_NEVER_NEIGHBOURS = {"minuit_shell", "__main__", "__future__", *sys.builtin_module_names}
_lock = threading.RLock()
_added_folders: list[str] = []  # that the latest FCN module has on the path, beyond the process's


class Neighbours:
    """The modules in one folder, each run afresh when the FCN's code first imports it."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}
        self._is_ours: dict[str, bool] = {}
        self._importing: set[str] = set()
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
def loading_afresh(*folders: str) -> Iterator[None]:
    """Forget the folders that the FCN before had put on the path, and what came from them."""
    with _lock:
        stale = tuple(os.path.join(folder, "") for folder in _added_folders)
        for name, module in list(sys.modules.items()):
            if _is_neighbour(module) or (stale and _is_directly_in(stale, name, module)):
                del sys.modules[name]
        sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) not in _added_folders]
        importlib.invalidate_caches()
        before = set(map(os.path.abspath, sys.path))
        sys.path += [folder for folder in folders if folder not in before]
        writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = writes_none
            sys.path[:] = [e if e in ("", ".") else os.path.abspath(e) for e in sys.path]
            _added_folders[:] = set(map(os.path.abspath, sys.path)) - before


def _is_directly_in(folders: tuple[str, ...], name: str, module: object) -> bool:
    """Whether it was found through one of these entries of the path, and can be run again."""
    file = getattr(module, "__dict__", {}).get("__file__")
    if not isinstance(file, str) or "-packages" in file or not file.endswith(".py"):
        return False
    stem = name.replace(".", os.sep)
    places = {f"{folder}{stem}{end}" for folder in folders for end in (".py", "/__init__.py")}
    return name.partition(".")[0] not in _NEVER_NEIGHBOURS and os.path.abspath(file) in places


def _is_neighbour(module: object) -> bool:
    return isinstance(getattr(module, "__dict__", {}).get("__loader__"), _Loader)


def _family(top: str, modules: Mapping[str, object]) -> list[str]:
    return [name for name in list(modules) if name == top or name.startswith(f"{top}.")]
