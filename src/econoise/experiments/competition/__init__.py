"""Two competing species (Vilar and Solé; Valenti et al.)."""
