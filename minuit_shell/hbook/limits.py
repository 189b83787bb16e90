"""The largest objects that are accepted. Each limit is far above real use, and refuses quickly."""

CELLS = 20_000_000  # of one histogram, under- and overflow included
