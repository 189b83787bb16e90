"""One declaration for each command, in a file for each group of HELP."""

import importlib
import pkgutil

# Importing a module declares its commands, so a new file needs no mention anywhere else.
for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
