"""Extinction rates far beyond direct simulation, by the weighted ensemble method."""
