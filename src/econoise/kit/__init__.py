"""What any paper is written with. The names in each module's `__all__` are public API."""
