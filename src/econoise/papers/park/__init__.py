"""Park, Kim and Park, Phys. Rev. E 104, 024133 (2021)."""
