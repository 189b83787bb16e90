"""Reading, parsing, echoing and dispatching lines; inputs, units, the journal and UNDO."""
