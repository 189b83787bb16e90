"""Tables from text, HBOOK and ROOT files, and from Python's arrays, frames and histograms."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from minuit_shell.errors import InputError, Place, did_you_mean, located
from minuit_shell.files import as_given, reason_of
from minuit_shell.language.columns import read_columns
from minuit_shell.language.tables import Note
from minuit_shell.language.text import read_file
from minuit_shell.models.table import Table, listing, of_arrays

_PLAIN_NAMES = ("x", "y", "dy")
_HBOOK_ENDINGS = (".hbook", ".hbk", ".rz", ".his", ".hst", ".ntp", ".paw")
_ROOT_KINDS = re.compile(r"TH1[A-Z]|TProfile|TTree|TNtupleD?|ROOT::RNTuple")
_NUMERIC_KINDS = "biuf"


def read_source(source: str, folders: Sequence[str], note: Note) -> Table:
    """``file[:object]``. The file is looked for in `folders`, then in the current folder."""
    path, wanted = _locate(source, folders)
    kind = _kind_of(path)
    if kind == "text":
        if wanted:
            raise InputError(f"{path} is a text table, so it has no object {wanted}")
        table = _of_text(path, note)
    else:
        wanted = wanted or _only_object(path)
        table = (_of_root if kind == "root" else _of_hbook)(path, wanted)
    table.location = os.path.abspath(path), wanted and f":{wanted}"
    return table


def objects_in(path: str) -> list[str]:
    """The histograms and ntuples of a file that can be fitted, as DATA names them."""
    kind = _kind_of(path)
    if kind == "root":
        with _root_file(path) as file:
            kinds = file.classnames(cycle=False)
        return [name for name, kind in kinds.items() if _ROOT_KINDS.fullmatch(kind)]
    if kind == "text":
        return []
    from minuit_shell.hbook import HbookFile, Kind

    with HbookFile(path) as file:
        return [
            f"{directory}/{identifier}".lstrip("/")
            for directory in file.directories
            for identifier in file.identifiers(directory)
            if file.heading(identifier, directory).kind is not Kind.HISTOGRAM_2D
        ]


def table_of(data: Any) -> Table:
    """From a mapping or a data frame, a UHI histogram, or up to three arrays: x, y and dy."""
    if isinstance(data, str | os.PathLike):
        return read_source(os.fspath(data), (), _warn)
    if hasattr(data, "axes") and hasattr(data, "variances"):
        return _of_histogram("the histogram", data)
    names = getattr(getattr(data, "dtype", None), "names", None)
    names = names or (data.keys() if hasattr(data, "keys") else getattr(data, "columns", None))
    try:
        if names is not None and not hasattr(data, "to_frame"):  # a series is one column
            arrays = {str(name): np.asanyarray(data[name]) for name in names}
        else:
            is_several = isinstance(data, tuple | list) and len(data) and np.ndim(data[0])
            columns = data if is_several else np.atleast_2d(np.asanyarray(data).T)
            arrays = {f"col{n}": np.asanyarray(column) for n, column in enumerate(columns, 1)}
    except (TypeError, ValueError) as error:
        raise InputError(f"the data are no table of numbers: {error}") from None
    numeric = {name: array for name, array in arrays.items() if _holds_numbers(array)}
    if not numeric:
        raise InputError(f"a {type(data).__name__} without a column of numbers cannot be fitted")
    table = of_arrays("the data", numeric)
    table.skipped = [name for name in arrays if name not in numeric]
    if names is None or hasattr(data, "to_frame"):
        table.aliases = {a: n for a, n in zip(_PLAIN_NAMES, arrays, strict=False) if n in numeric}
    return table


def _warn(note: str, place: Place) -> None:
    warnings.warn(located(note, place), stacklevel=2)


def _holds_numbers(array: Any) -> bool:
    if array.ndim == 1 and array.dtype == object:  # a list with None for a gap
        return all(each is None or isinstance(each, int | float) for each in array)
    return bool(array.ndim == 1 and array.dtype.kind in _NUMERIC_KINDS)


def _locate(source: str, folders: Sequence[str]) -> tuple[str, str]:
    name, _, wanted = source.rpartition(":")
    searched = list(dict.fromkeys(os.path.normpath(folder) for folder in (*folders, os.curdir)))
    for location, inner in ((source, ""), (name, wanted)):
        for folder in searched:
            path = as_given(os.path.normpath(os.path.join(folder, os.path.expanduser(location))))
            if os.path.isfile(path):
                return path, inner
    places = " or ".join(dict.fromkeys(os.path.abspath(as_given(each)) for each in searched))
    raise InputError(f"cannot find the data file {name or source} in {places}")


def _kind_of(path: str) -> str:
    try:
        with open(path, "rb") as stream:
            start = stream.read(512)
    except OSError as error:
        raise InputError(f"cannot read {path}: {reason_of(error)}") from None
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive; save the table as CSV")
    if start.startswith(b"root\0") or path.lower().endswith(".root"):
        return "root"
    # Text has no four zeros in a row, in any encoding that begins with a mark.
    is_binary = b"\0\0\0\0" in start and not start.startswith((b"\xff\xfe", b"\0\0\xfe\xff"))
    return "hbook" if is_binary or path.lower().endswith(_HBOOK_ENDINGS) else "text"


def _only_object(path: str) -> str:
    objects = objects_in(path)
    if not objects:
        raise InputError(f"{path} holds no 1-D histogram, profile or ntuple")
    if len(objects) > 1:
        raise InputError(f"name an object, as in {path}:{objects[0]}; there are {_few(objects)}")
    return objects[0]


def _few(objects: list[str]) -> str:
    return listing(objects).replace("'", "") or "none that can be fitted"


def _of_text(path: str, note: Note) -> Table:
    header, is_comment, numbers, lines = read_columns(read_file(path), path, note)
    plain = _PLAIN_NAMES if is_comment or not any(header) else ()
    aliases: dict[str, str] = {}
    columns, skipped = {}, []
    for place, (given, column) in enumerate(zip(header, numbers, strict=True)):
        others = [*plain[place : place + 1], f"col{place + 1}"]
        if given and header.count(given) > 1:
            if header.index(given) == place and column is not None:
                cause = f"several columns are named {given}, so they go by number, as {others[-1]}"
                note(cause, Place(path, int(lines[0]) - 1))
            given = ""
        name = given or next((other for other in others if other not in header), others[-1])
        if column is not None:
            columns[name] = column
            aliases |= dict.fromkeys(others, name)
        elif header[place] or not any(header):
            skipped.append(name)
    table = of_arrays(path, columns)
    table.aliases, table.skipped, table.lines = aliases, skipped, lines.tolist()
    table.tentative = [name for name in header if name not in plain] if is_comment else ()
    return table


def _of_histogram(source: str, histogram: Any) -> Table:
    """Anything that follows the plotting protocol of UHI."""
    if len(histogram.axes) != 1:
        raise InputError(f"{source} has {len(histogram.axes)} dimensions; only 1 can be fitted")
    try:
        low, high = np.array([histogram.axes[0][i] for i in range(len(histogram.axes[0]))], float).T
    except (TypeError, ValueError):
        raise InputError(f"the bins of {source} have labels, and no edges") from None
    values, variances = histogram.values(), histogram.variances()
    columns = {"x": (low + high) / 2, "y": values}
    if variances is not None:
        columns["dy"] = np.sqrt(np.abs(variances))
    return of_arrays(source, columns | {"dx": high - low}, "bin")


def _of_hbook(path: str, wanted: str) -> Table:
    from minuit_shell.hbook import HbookFile, Ntuple

    directory, _, number = wanted.rpartition("/")
    if not re.fullmatch(r"-?[0-9]{1,10}", number):
        raise InputError(f"{path} numbers its objects; there are {_few(objects_in(path))}")

    def read(name: str) -> Any:
        with HbookFile(path) as file:
            ntuple = file.read(int(number), directory or "/")
            assert isinstance(ntuple, Ntuple)
            return _one_for_each_row(ntuple[name], name, source)

    source = f"{path}:{wanted}"
    with HbookFile(path) as file:
        stored = file.read(int(number), directory or "/")
    if not isinstance(stored, Ntuple):
        return _of_histogram(source, stored)
    skipped = [c.name for c in stored.columns if re.search(r"^[^:]*\(|:C", c.declaration)]
    table = Table(source, stored.rows, (name for name in stored if name not in skipped), read)
    table.skipped, table.ignores_case = skipped, True
    return table


def _one_for_each_row(array: Any, name: str, source: str) -> Any:
    if not _holds_numbers(array):
        raise InputError(f"{name} in {source} does not hold one number for each row")
    return array


@contextlib.contextmanager
def _root_file(path: str) -> Iterator[Any]:
    try:
        import uproot  # type: ignore[import-untyped]
    except ImportError:
        raise InputError("ROOT files need uproot: pip install 'minuit-shell[root]'") from None
    try:
        # Given an open file, uproot takes no part of the name for an object or an address.
        with open(path, "rb") as stream, uproot.open(stream) as file:
            yield file
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in many ways
        reason = " ".join(reason_of(error).split())[:200] or type(error).__name__
        raise InputError(f"cannot read {path} as a ROOT file: {reason}") from None


def _of_root(path: str, wanted: str) -> Table:
    def read(name: str) -> Any:
        with _root_file(path) as file:
            return _one_for_each_row(
                np.asarray(file[wanted][name].array(library="np")), name, source
            )

    source = f"{path}:{wanted}"
    with _root_file(path) as file:
        if wanted not in file:
            objects = objects_in(path)
            hint = did_you_mean(wanted, objects) or f"; there are {_few(objects)}"
            raise InputError(f"{path} has no object {wanted}{hint}")
        stored = file[wanted]
        if hasattr(stored, "variances"):
            return _of_histogram(source, stored)
        if not hasattr(stored, "num_entries"):
            raise InputError(
                f"{source} is a {file.classname_of(wanted)}, not a histogram or a tree"
            )
        kinds, rows = stored.typenames(), stored.num_entries
    skipped = [name for name, kind in kinds.items() if re.search(r"[\[<]|char\*|[sS]tring", kind)]
    table = Table(source, rows, (name for name in kinds if name not in skipped), read)
    table.skipped = skipped
    return table
