"""FCN modules that tell where they run, and ways to watch processes."""

import os
import select
import subprocess
from pathlib import Path

from tests.support import COMMAND, ROOT

# Workers are known by an environment variable that the session's process sets before they start.
PRELUDE = """
import os, signal, sys
import numpy as np

def in_worker():
    return os.getpid() != int(os.environ["SESSION_PID"])

def log(name):
    with open(name, "a") as stream:
        print(os.getpid(), file=stream)

def valley(x):
    return 10 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2 + (x[2] - x[0]) ** 2 + np.cos(x[2])
"""
VALLEY = PRELUDE + "fcn = valley\n"
HEADING = "Valley\n1 'a' -1 0.1\n2 'b' 1 0.1 -5 5\n3 'c' 0.5 0.1\n\n"


def logged(name):
    return [int(line) for line in Path(name).read_text().split()]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


class Witness:
    """A named pipe. Processes announce themselves on it, and it closes when all have ended."""

    def __init__(self, path):
        os.mkfifo(path)
        self._reading = os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def read(self):
        """One character, or none once every writer has gone."""
        assert select.select([self._reading], [], [], 60)[0], "nothing happened"
        return os.read(self._reading, 1)


def launch(*arguments):
    """The command as a process of its own, leading a group as it would under a shell."""
    return subprocess.Popen(
        ["sh", "-c", 'SESSION_PID=$$ exec "$@"', "sh", *COMMAND, *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
    )
