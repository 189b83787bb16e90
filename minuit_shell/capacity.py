"""The largest input that is accepted. Each size is far above real use, and refuses quickly."""

from minuit_shell.errors import TooLargeError

# Command files and fits
LINE_LENGTH = 1_000_000  # characters
PARAMETER_NUMBER = 100_000
PARAMETER_COUNT = 10_000
INPUT_DEPTH = 50  # nested SET INPUT files
PAGE_SIZE = 1_000  # lines of a plot, rows of a CONTOUR map
BAD_COMMANDS = 100  # in one data block, as in 96.03
PROFILE_POINTS = 10_000
FORMULA_DEPTH = 100  # nested brackets and signs in CONSTRAIN and PROPAGATE
SCAN_POINTS = 1_000_000  # from Python; the command keeps to the classic 101

# Macros
EXEC_DEPTH = 50  # macros that call macros
EXPRESSION_DEPTH = 50  # nested parentheses, signs, function calls and cuts
VECTOR_LENGTH = 20_000_000  # elements
FORMAT_ITEMS = 10_000  # edit descriptors in a format, once its repeats are written out
FIELD_WIDTH = 1_000  # characters of one edit descriptor
FIT_PARAMETERS = 1_000
ZONES = 400  # on one page
ARGUMENT_NUMBER = 1_000  # the highest n in n = value

# Histograms and their files
CELLS = 20_000_000  # of one histogram, under- and overflow included
RECORD_WORDS = 65_536  # the longest record that is looked for
DIRECTORY_DEPTH = 100

# Fortran
INCLUDE_DEPTH = 20
SOURCE_LINES = 1_000_000  # with every INCLUDE in place
ERRORS_SHOWN = 5
PAWPAR_WORDS = 1000
HCFITD_PARAMETERS = 24
SPARE_BYTES = 16384  # zeros after each argument, for code that indexes past its end
PROGRAM_STACK = 2**28  # bytes, of which only those in use take memory
PATIENCE = 2.0  # seconds for a call to finish after Ctrl-C, and for files to close at the end


def check_length(length: float) -> None:
    if length > VECTOR_LENGTH:
        raise TooLargeError(f"a vector holds at most {VECTOR_LENGTH} elements")


def check_nesting(depth: int, deepest: int = EXPRESSION_DEPTH) -> None:
    if depth > deepest:
        raise TooLargeError(f"an expression may be nested at most {deepest} deep")
