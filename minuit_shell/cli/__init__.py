"""The minuit-shell command."""
