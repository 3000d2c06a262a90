"""Park, Kim and Park (2021)."""
