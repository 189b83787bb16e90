"""Parameters, settings, covariance and results, as they stand between commands."""
