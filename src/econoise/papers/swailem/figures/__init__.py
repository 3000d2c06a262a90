"""Swailem and Täuber (2023)."""
