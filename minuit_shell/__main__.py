"""``python -m minuit_shell``."""

import sys

from minuit_shell.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
