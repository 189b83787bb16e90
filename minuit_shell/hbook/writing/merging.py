"""Merging files: histograms are added and ntuples appended, directory by directory."""

import contextlib
from collections.abc import Sequence

from minuit_shell.errors import InputError
from minuit_shell.files import is_among
from minuit_shell.hbook.booked_ntuples import joined_ntuples
from minuit_shell.hbook.file import HbookFile, heading_of
from minuit_shell.hbook.histograms import Histogram
from minuit_shell.hbook.ntuples import Ntuple
from minuit_shell.hbook.operations import Operation
from minuit_shell.hbook.planes import Histogram2D
from minuit_shell.hbook.writing.output import OutputFile


def merge(target: str, sources: Sequence[str]) -> None:
    """The newest cycle of each object counts. The target is written only if all goes well."""
    if not sources or is_among(target, sources):
        raise InputError("merging needs files to read, and another one to write")
    merged = OutputFile.create(target)
    with contextlib.ExitStack() as closing, merged.changing():
        files = [closing.enter_context(HbookFile(source)) for source in sources]
        for path in dict.fromkeys(path for file in files for path in file.directories):
            merged.make_directory(path)
            holders: dict[int, list[HbookFile]] = {}
            for file in (file for file in files if path in file.directories):
                for identifier in file.identifiers(path):
                    holders.setdefault(identifier, []).append(file)
            for identifier, found in holders.items():
                merged.write(identifier, _merged(identifier, path, found), path)


def _merged(identifier: int, path: str, files: list[HbookFile]) -> Histogram | Ntuple:
    first, *others = parts = [file.read(identifier, path) for file in files]
    for file, other in zip(files[1:], others, strict=True):
        if _booking(other) != _booking(first):
            where = f"{identifier} in {path} of {file.name}"
            raise InputError(f"{where} is not booked like the one of {files[0].name}")
        if isinstance(first, Histogram) and isinstance(other, Histogram):
            for total, part in zip(_with_projections(first), _with_projections(other), strict=True):
                if part.has_errors:
                    total.keep_errors()
                Operation("+").apply(total, part, total)
    if isinstance(first, Ntuple):
        return joined_ntuples([part for part in parts if isinstance(part, Ntuple)])
    return first


def _booking(stored: Histogram | Ntuple) -> list[object]:
    if isinstance(stored, Ntuple):
        return [stored.layout, [name.upper() for name in stored]]
    return [heading_of(stored).kind, [part.axes for part in _with_projections(stored)]]


def _with_projections(histogram: Histogram) -> list[Histogram]:
    return [histogram, *(histogram.all_projections if isinstance(histogram, Histogram2D) else [])]
