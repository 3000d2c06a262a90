"""Simulation of jump processes."""
