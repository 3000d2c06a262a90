"""How jobs are started, watched and reported: on this machine, and through Slurm."""
