"""A session's state at one moment, for UNDO, SAVE and checkpoints."""

from __future__ import annotations

from typing import NamedTuple

from minuit_shell.engine.fit import Fit
from minuit_shell.fcn.function import Definition


class Snapshot(NamedTuple):
    """All but the page settings and the workers."""

    fit: Fit
    calls: int
    names: dict[int, str]
    implied: set[int]
    title: str | None
    definition: Definition
    usual_errordef: float

    @property
    def sigma_errordef(self) -> float:
        return float(self.definition.errordef or self.usual_errordef)

    @property
    def strategy(self) -> int:
        return self.fit.settings.strategy

    @property
    def matrix_bytes(self) -> int:
        return self.fit.matrix.elements.nbytes

    @property
    def is_fresh(self) -> bool:
        """Whether loading the FCN is all that had been done."""
        settings, origin = self.fit.settings, self.fit.stamps.origin
        untouched = origin in ("CLEAR", "PARAMETR") and not self.calls and self.title is None
        usual = (settings.errordef, settings.strategy) == (self.definition.errordef or 1.0, 1)
        return untouched and usual and self.names.keys() == self.implied
