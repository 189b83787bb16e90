"""How much the Fortran side takes."""

INCLUDE_DEPTH = 20
SOURCE_LINES = 1_000_000  # with every INCLUDE in place
ERRORS_SHOWN = 5
PAWPAR_WORDS = 1000
HCFITD_PARAMETERS = 24
SPARE_BYTES = 16384  # zeros after each argument, for code that indexes past its end
PATIENCE = 2.0  # seconds for a call to finish after Ctrl-C, and for files to close at the end
