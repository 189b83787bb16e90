"""The largest input that is accepted. Each limit is far above real use, and refuses quickly."""

LINE_LENGTH = 1_000_000  # characters
PARAMETER_NUMBER = 100_000
PARAMETER_COUNT = 10_000
INPUT_DEPTH = 50  # nested SET INPUT files
PAGE_SIZE = 1_000  # lines of a plot, rows of a CONTOUR map
BAD_COMMANDS = 100  # in one data block, as in 96.03
SCAN_POINTS = 1_000_000  # from Python; the command keeps to the classic 101
