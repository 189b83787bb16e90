"""The PAW commands that run here. Importing a module declares its commands."""

from minuit_shell.paw.commands import (
    applications,
    directories,
    fits,
    functions,
    graphics,
    histograms,
    kuip,
    ntuples,
    operations,
    vector_files,
    vectors,
)

__all__ = [
    "applications",
    "directories",
    "fits",
    "functions",
    "graphics",
    "histograms",
    "kuip",
    "ntuples",
    "operations",
    "vector_files",
    "vectors",
]
