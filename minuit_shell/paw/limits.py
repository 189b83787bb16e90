"""The largest macro input that is accepted. Each limit is far above real use."""

EXEC_DEPTH = 50  # macros that call macros
EXPRESSION_DEPTH = 50  # nested parentheses, signs, function calls and cuts
VECTOR_LENGTH = 20_000_000  # elements
FORMAT_ITEMS = 10_000  # edit descriptors in a format, once its repeats are written out
FIELD_WIDTH = 1_000  # characters of one edit descriptor
FIT_PARAMETERS = 1_000
ZONES = 400  # on one page
ARGUMENT_NUMBER = 1_000  # the highest n in n = value
