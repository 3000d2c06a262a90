"""Most probable paths to extinction."""
