"""The largest objects that are accepted. Each limit is far above real use, and refuses quickly."""

CELLS = 20_000_000  # of one histogram, under- and overflow included
RECORD_WORDS = 65_536  # the longest record that is looked for
DIRECTORY_DEPTH = 100
