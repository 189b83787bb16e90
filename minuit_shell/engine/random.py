"""The random numbers of SEEK, IMPROVE and JUMP."""

from __future__ import annotations

from minuit_shell.engine.arithmetic import single

DEFAULT_SEED = 12345
_MULTIPLIER = 40014
MODULUS = 2147483563


def draw(seed: int) -> tuple[float, int]:
    """A number in (0, 1] and the next seed, from L'Ecuyer's multiplicative generator."""
    seed = _MULTIPLIER * seed % MODULUS
    return single(seed) * 2.0**-31, seed
