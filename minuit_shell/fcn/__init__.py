"""Turning what the user wrote into a function that the engine can call."""
