"""Writing HBOOK files that the original can read, update and merge."""
