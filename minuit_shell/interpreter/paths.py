"""The files that commands name: where to read one, and whether one may be written."""

import os
from collections.abc import Callable

from minuit_shell.errors import InputError
from minuit_shell.fcn.loading import split_source
from minuit_shell.files import as_given, check_writable, is_among
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.fields import file_name


def locate(shell: Shell, name: str) -> str:
    """A file to read: in the current folder, or else beside the file that names it."""
    name, beside = as_given(name), as_given(os.path.join(shell.inputs.folder, name))
    return beside if not os.path.exists(name) and os.path.exists(beside) else name


def destination(shell: Shell, name: str, is_own_kind: Callable[[str], bool]) -> str:
    """A file to write, or nothing if none is named. It is refused if writing is bound to fail.

    A file that the run has read may be replaced only by a later one of its own kind.
    """
    if path := as_given(file_name(name)):
        spare_sources(shell, path)
        check_writable(path, updates=is_own_kind(path))
    return path


def spare_sources(shell: Shell, path: str) -> None:
    if os.path.isfile(path):
        if shell.is_reading(path):
            raise InputError(f"{path} is being read, and would be overwritten")
        module, _ = split_source(shell.session.runner.function.definition.source or "")
        if is_among(path, [module]):
            raise InputError(f"{path} holds the FCN, and would be overwritten")
