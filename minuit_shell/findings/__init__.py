"""Whether a result can be quoted, and why not. It reads a fit, and knows no session."""
