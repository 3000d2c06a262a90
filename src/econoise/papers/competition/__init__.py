"""What the two papers on competing species share."""
