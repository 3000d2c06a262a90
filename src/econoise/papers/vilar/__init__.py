"""Vilar and Solé, Phys. Rev. Lett. 80, 4099 (1998)."""
