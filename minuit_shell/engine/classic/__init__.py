"""The methods of MINUIT 96.03, which keep its path call for call."""
