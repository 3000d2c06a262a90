"""Our claims, by subject."""
