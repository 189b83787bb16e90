"""The lines typed in earlier sessions, kept in the user's data folder."""

import contextlib
import itertools
import os
import sys
from collections.abc import Iterable

from prompt_toolkit.history import FileHistory

_MOST_ENTRIES = 10_000  # that are recalled


def history_path() -> str:
    usual = {"darwin": "~/Library/Application Support", "win32": "~/AppData/Local"}
    folder = os.environ.get("XDG_DATA_HOME") or usual.get(sys.platform, "~/.local/share")
    return os.path.join(os.path.expanduser(folder), "minuit-shell", "history")


class TolerantHistory(FileHistory):
    """Where the file cannot be read or written, the history lasts for this session only."""

    def __init__(self) -> None:
        super().__init__(history_path())

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(itertools.islice(super().load_history_strings(), _MOST_ENTRIES))
        except OSError:
            return []

    def store_string(self, string: str) -> None:
        with contextlib.suppress(OSError, UnicodeError):
            os.makedirs(os.path.dirname(history_path()), mode=0o700, exist_ok=True)
            super().store_string(string)
