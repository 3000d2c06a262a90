"""Predators and prey (Swailem and Täuber)."""
