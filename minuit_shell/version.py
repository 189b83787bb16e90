"""The release number, and the MINUIT release that it follows."""

__version__ = "1.0.0"
MINUIT_VERSION = "96.03"
