"""The random generators. Their state is one array, which generators.f90 carries on from."""

import math

import numpy as np
from numpy.typing import NDArray

from minuit_shell.errors import InputError
from minuit_shell.hbook.axis import Singles, singles

# Where each generator's words lie, as in COMMON /minuit_state/.
_RANLUX = slice(1, 30)  # u(24), i, j, carry, results since the last gap, steps in a gap
_RANMAR = slice(30, 130)  # u(97), p, q, c
STATE_WORDS = 130

RANLUX_SEED, RANLUX_LEVEL = 314159265, 3
_GAPS = (0, 24, 73, 199, 365)  # steps thrown away at each level
_LONGEST_PERIOD = 2000
_RANMAR_SEED = 54217137  # gives (i, j, k, l) = (12, 34, 56, 78)
_UNIT = 2**24


class Generators:
    def __init__(self) -> None:
        self.state: NDArray[np.int32] = np.zeros(STATE_WORDS, np.int32)
        self.state[0] = 12345

    def rndm(self, count: int) -> Singles:
        powers = np.multiply.accumulate(np.full(count, 69069, np.uint32), dtype=np.uint32)
        seeds = powers * self.state[:1].view(np.uint32)
        if count:
            self.state[:1] = seeds[-1:].view(np.int32)
        return singles(np.maximum(seeds >> 8, 0.5) / _UNIT)

    def rannor(self) -> Singles:
        y, z = self.rndm(2)
        radius = np.sqrt(np.float32(-2 * math.log(y)))
        angle = np.float32(6.283185) * z
        return singles(radius * singles([math.sin(angle), math.cos(angle)]))

    @property
    def has_ranlux(self) -> bool:
        return bool(self.state[_RANLUX].any())

    def start_ranlux(self, level: int, seed: int) -> int:
        """Returns p, the steps for 24 results. A level from 24 up is taken as p itself."""
        if not (0 <= level < len(_GAPS) or 24 <= level <= _LONGEST_PERIOD):
            raise InputError(f"the luxury level is 0 to 4, or 24 to {_LONGEST_PERIOD}, not {level}")
        gap = _GAPS[level] if level < 24 else level - 24
        u = [(seed := 40014 * seed % 2147483563) % _UNIT for _ in range(24)]
        self.state[_RANLUX] = [*u, 24, 10, u[-1] == 0, 0, gap]
        return 24 + gap

    def ranlux(self, count: int) -> Singles:
        *u, i, j, carry, given, gap = self.state[_RANLUX].tolist()

        def step() -> int:
            nonlocal i, j, carry
            v: int = u[j - 1] - u[i - 1] - carry
            carry = v < 0
            u[i - 1] = v = v % _UNIT
            i, j = i - 1 or 24, j - 1 or 24
            return v

        results = []
        for _ in range(count):
            v = step()
            results.append(v + u[j - 1] / _UNIT if v < 4096 else v)
            given = (given + 1) % 24
            for _ in range(0 if given else gap):
                step()
        self.state[_RANLUX] = [*u, i, j, carry, given, gap]
        return singles(np.maximum(results, 1 / _UNIT) / _UNIT)

    def start_ranmar(self, seed: int = _RANMAR_SEED) -> None:
        if not 0 <= seed <= 900_000_000:
            raise InputError(f"the seed is from 0 to 900000000, not {seed}")
        high, low = divmod(seed, 30082)
        i, j, k, n = high // 177 % 177 + 2, high % 177 + 2, low // 169 % 178 + 1, low % 169
        u = [0] * 97
        for bit in range(97 * 24):
            i, j, k, n = j, k, i * j * k % 179, (53 * n + 1) % 169
            u[bit // 24] = 2 * u[bit // 24] + (n * k % 64 >= 32)
        self.state[_RANMAR] = [*u, 97, 33, 362436]

    def ranmar(self, count: int) -> Singles:
        if not self.state[_RANMAR].any():
            self.start_ranmar()
        *u, p, q, c = self.state[_RANMAR].tolist()
        results = []
        for _ in range(count):
            u[p - 1] = v = (u[p - 1] - u[q - 1]) % _UNIT
            p, q, c = p - 1 or 97, q - 1 or 97, (c - 7654321) % 16777213
            results.append((v - c) % _UNIT / _UNIT)
        self.state[_RANMAR] = [*u, p, q, c]
        return singles(results)

    def rnorml(self, count: int) -> Singles:
        """By the ratio of two uniform numbers. No pair is drawn that might not be needed."""
        results = singles([])
        while len(results) < count:
            u, t = self.ranmar(2 * (count - len(results))).reshape(-1, 2).T
            v = np.float32(1.7156) * (t - np.float32(0.5))
            with np.errstate(all="ignore"):
                accepted = v * v <= -4 * u * u * singles(np.log(u, dtype=float))
            results = np.append(results, v[accepted] / u[accepted])
        return results
