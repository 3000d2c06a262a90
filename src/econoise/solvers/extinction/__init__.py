"""Exact times to extinction, from the master equation."""
