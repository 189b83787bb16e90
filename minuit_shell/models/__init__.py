"""Formulas fitted to data: tables, the costs, start values, and data drawn from a model."""
