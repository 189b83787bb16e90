"""HISTO/FIT and VECTOR/FIT: what is minimised, from where, and how MINUIT is driven."""
