"""Time minuit-shell beside iminuit, on the same Python FCNs. docs/speed.md has the figures."""

from __future__ import annotations

import argparse
import os
import platform

import growth
import iminuit
import in_process
import numpy as np
import selections
import whole_process


def profile() -> None:
    in_process.profile()
    whole_process.profile_workers()


PARTS = {
    "cheap": in_process.cheap_fits,
    "workers": whole_process.workers,
    "start-up": whole_process.start_up,
    "minos": in_process.minos,
    "growth": growth.growth,
    "estimate": growth.estimate,
    "selections": selections.selections,
    "profile": profile,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    print(
        f"Python {platform.python_version()}, numpy {np.__version__}, "
        f"iminuit {iminuit.__version__}, {os.cpu_count()} cores ({platform.machine()}), "
        f"load {os.getloadavg()[0]:.1f}"
    )
    for part in parts:
        PARTS[part]()


if __name__ == "__main__":
    main()
