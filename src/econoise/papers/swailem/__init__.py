"""Swailem and Täuber, Phys. Rev. E 107, 064144 (2023)."""
