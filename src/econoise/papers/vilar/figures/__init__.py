"""Vilar and Solé (1998)."""
