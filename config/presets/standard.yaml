# The papers' own parameters and lattice sizes, with fewer lattice runs: the files in config/ as they stand.
{}
