"""Any reaction network on a lattice, exactly and in continuous time. `run` joins the parts."""
