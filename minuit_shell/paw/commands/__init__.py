"""The PAW commands that run here. Importing a module declares its commands."""

import importlib
import pkgutil

from minuit_shell.interpreter.shell import Shell
from minuit_shell.paw.commands import applications, picture_files
from minuit_shell.paw.interpreter import Paw

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def start_paw(shell: Shell, *, plots: str | None = None, allow_shell: bool = False) -> Paw:
    """An interpreter that knows all these commands."""
    return Paw(
        shell, applications.run, picture_files.foresee_prints, plots=plots, allow_shell=allow_shell
    )
