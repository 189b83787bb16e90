"""The name by which a pickled `Result` of the first release asks for its findings."""

from minuit_shell.findings.finding import Finding

__all__ = ["Finding"]
