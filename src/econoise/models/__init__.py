"""Equations, reactions, forcing and closed forms."""
