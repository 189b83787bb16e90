"""Pictures of scans, profiles, contours and correlations: in the terminal, or in files."""
