"""A real terminal round the product. Every wait is for output, and none for a timer."""

import os
import re

import pexpect

from tests.support import ROOT

_ASKS_FOR_CURSOR = "\x1b[6n"
_ESCAPE = re.compile(r"\x1b\[[?\d;]*[A-Za-z]")

# Once a file named `stall` holds a number, the FCN hangs at that call from then, till a signal.
STALLING = """
import pathlib, time

STALL, calls = pathlib.Path("stall"), 0

def fcn(x=-1.2, y=1.0, z=0.5):
    global calls
    if STALL.exists():
        calls += 1
        if calls == int(STALL.read_text()):
            STALL.unlink()
            calls = 0
            print("stalled", flush=True)
            while True:
                time.sleep(0.05)
    return 10 * (y - x**2) ** 2 + (1 - x) ** 2 + (z - x) ** 2
"""


class Terminal:
    def __init__(self, command, **environment):
        inherited = {k: v for k, v in os.environ.items() if k != "NO_COLOR"}
        usual = {"TERM": "xterm-256color", "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
        self.child = pexpect.spawn(
            command[0],
            command[1:],
            env=inherited | usual | environment,
            dimensions=(24, 80),
            encoding="utf-8",
            timeout=60,
        )
        self.child.delaybeforesend = None
        self.raw = ""

    def wait_for(self, pattern):
        """All output up to and including the pattern, without its escape sequences."""
        self.child.expect(pattern)
        seen = self.child.before + ("" if pattern is pexpect.EOF else self.child.after)
        self.raw += seen
        return _ESCAPE.sub("", seen)

    def ready(self):
        """Wait until a prompt has been drawn, with its toolbar, and give all up to there."""
        seen = self.wait_for(re.escape(_ASKS_FOR_CURSOR))
        self.press("\x1b[5;1R")
        return seen + self.wait_for(r"calls \d+\D")

    def press(self, keys):
        self.child.send(keys)

    def enter(self, line):
        self.press(line + "\r")
        return self.ready()

    def finish(self):
        """The remaining output, and the exit status."""
        rest = self.wait_for(pexpect.EOF)
        self.child.close()
        assert "Traceback" not in rest
        return rest, self.child.exitstatus

    def leave(self):
        self.press("\x04")
        return self.finish()[1]
