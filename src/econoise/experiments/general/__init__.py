"""Your own model."""
