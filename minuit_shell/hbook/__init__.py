"""HBOOK histograms and ntuples in numpy, and their files.

Reading::

    with HbookFile(path) as file:       # directories, identifiers(), cycles(), heading()
        stored = file.read(identifier, directory, cycle)
    dump(path)                          # the whole file as a dictionary, ready for JSON

Writing::

    with OutputFile.create(path) as file:   # or update(path); delete(), make_directory()
        file.write(identifier, stored, directory)

An `Ntuple` has ``title``, ``rows`` and ``columns``; ``ntuple[name]`` reads one as an array.

Booking::

    Histogram1D(title, Axis(bins, low, high), bits=bits_for(largest_content))
    Histogram1D(title, Axis.from_edges(edges))
    Histogram2D(title, x_axis, y_axis)
    Profile(title, axis, y_low, y_high, ProfileErrors.SPREAD)

Every `Histogram` has ``title``, ``axes``, ``shape``, ``entries``, ``has_errors``, and the
single-precision arrays ``contents`` and ``errors`` (copies, indexed [x] or [x, y]). ``cells`` is
the live array, with under- and overflow at the ends of each axis; ``squares`` holds the stored
squared errors, or None. A histogram changes through ``fill(x[, y], weights)``, which takes
numbers or arrays, ``put_contents`` and ``put_errors`` (a flat list runs x fastest),
``keep_errors`` and ``reset``; ``copy`` makes another. It does not know its identifier.

`OneDimensional` ones, `Histogram1D` and `Profile`, add ``axis``, ``underflow``, ``overflow``,
``mean``, ``rms``, ``moments(first, last)`` for a range of bins, ``keep_statistics``, and ``fit``,
a `StoredFit` or None, whose function ``fitted_curve`` gives for every bin.

An `Axis` has ``bins``, ``low``, ``high``, ``width``, ``edges``, ``centres``, ``is_unequal`` and
``cell_of(x)``. Whatever cannot be booked, or is too large, raises `InputError`.
"""

from minuit_shell.hbook.axis import Axis
from minuit_shell.hbook.document import dump
from minuit_shell.hbook.file import HbookFile, Kind
from minuit_shell.hbook.histograms import Histogram, Histogram1D, OneDimensional, bits_for
from minuit_shell.hbook.ntuples import Column, Ntuple
from minuit_shell.hbook.planes import Histogram2D
from minuit_shell.hbook.profiles import Profile, ProfileErrors
from minuit_shell.hbook.summaries import Moments, StoredFit
from minuit_shell.hbook.writing.output import OutputFile

__all__ = [
    "Axis",
    "Column",
    "HbookFile",
    "Histogram",
    "Histogram1D",
    "Histogram2D",
    "Kind",
    "Moments",
    "Ntuple",
    "OneDimensional",
    "OutputFile",
    "Profile",
    "ProfileErrors",
    "StoredFit",
    "bits_for",
    "dump",
]
