"""The PAW commands that run here. Importing a module declares its commands."""

from minuit_shell.paw.commands import (
    applications,
    cosmetics,
    directories,
    fits,
    functions,
    graphics,
    histograms,
    kuip,
    ntuples,
    operations,
    primitives,
    vector_files,
    vectors,
)

__all__ = [
    "applications",
    "cosmetics",
    "directories",
    "fits",
    "functions",
    "graphics",
    "histograms",
    "kuip",
    "ntuples",
    "operations",
    "primitives",
    "vector_files",
    "vectors",
]
