"""Sending the FCN's module, and the neighbours that it imports, to machines that lack them."""

import atexit
import contextlib
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from minuit_shell.fcn.function import Definition, UserFunction
from minuit_shell.fcn.loading import folder_at_loading, split_source
from minuit_shell.workers.parcel import Parcel, pack, unpack

_roots: set[str] = set()  # that earlier FCNs were imported from by name, in this process
_NEVER_SENT = ("minuit_shell", "__main__", "__mp_main__")


class Shipment(NamedTuple):
    parcel: Parcel
    current_folder: str
    root: Path | None  # the folder in which the modules were found
    files: dict[Path, bytes]  # relative to the root
    modules: list[str]  # the names under which those are imported


def ship(definition: Definition) -> Shipment:
    parcel = pack(definition)
    path, root = _whereabouts(parcel.source) if parcel.source else (None, None)
    if path is None or root is None:
        return Shipment(parcel, folder_at_loading(parcel.source), None, {}, [])
    modules = _imported_from(root)
    contents = {file.relative_to(root): _read(file) for file in (path, *modules.values())}
    files = {name: content for name, content in contents.items() if content is not None}
    return Shipment(parcel, folder_at_loading(parcel.source), root, files, list(modules))


def receive(shipment: Shipment) -> tuple[UserFunction, str]:
    """The FCN, and the folder in which it is to be called.

    It is loaded from its own folder if that is seen from here, so that it finds its data.
    """
    parcel, current_folder, root, files, modules = shipment
    if root is not None and parcel.source is not None:
        if any(_read(root / name) != content for name, content in files.items()):
            original, root = root, _write_copies(files)
            if os.path.isabs(parcel.source):
                parcel = Parcel(str(root / Path(parcel.source).relative_to(original)))
        if not os.path.isabs(parcel.source or "") and str(root) not in sys.path:
            sys.path[:] = [*(folder for folder in sys.path if folder not in _roots), str(root)]
            _roots.add(str(root))
        for name in modules:  # a cluster's worker may hold older versions, from an earlier job
            sys.modules.pop(name, None)
    with contextlib.chdir(current_folder if os.path.isdir(current_folder) else os.curdir):
        return unpack(parcel), os.getcwd()


def _whereabouts(source: str) -> tuple[Path | None, Path | None]:
    """The FCN's file, and the folder from which it imports. Installed packages have neither."""
    location, _ = split_source(source)
    if os.path.isabs(location):
        return Path(location), Path(location).parent
    file = getattr(sys.modules.get(location), "__file__", None)
    if file is None or {"site-packages", "dist-packages"} & set(Path(file).parts):
        return None, None
    path = Path(file)
    return path, path.parents[location.count(".") + (path.stem == "__init__")]


def _imported_from(root: Path) -> dict[str, Path]:
    found = {}
    for name, module in sys.modules.copy().items():
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and name.partition(".")[0] not in _NEVER_SENT:
            stem = os.path.join(root, *name.split("."))
            if file in (f"{stem}.py", os.path.join(stem, "__init__.py")):
                found[name] = Path(file)
    return found


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _write_copies(files: dict[Path, bytes]) -> Path:
    root = Path(tempfile.mkdtemp(prefix="minuit-fcn-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    return root
