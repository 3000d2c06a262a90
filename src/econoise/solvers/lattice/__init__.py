"""Populations on a lattice."""
