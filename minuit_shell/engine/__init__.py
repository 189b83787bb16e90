"""The numerical methods. They advance a `Fit`, report events, and know nothing of text."""
