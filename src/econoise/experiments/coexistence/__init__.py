"""Two coexisting species (Park et al.)."""
