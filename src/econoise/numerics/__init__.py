"""What compiled kernels are built from: the compiler, its cache, elementary functions, random numbers."""
