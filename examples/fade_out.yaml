# Fade-out of a seasonal epidemic
# An endemic infection in a city of 400,000 dies out by chance in a trough between outbreaks, and seasons deepen the
# troughs. Time is in years.
experiment: network_extinction_runs
parameters:
  constants: {N: 400000}
  species: {S: 40000, I: 280}
  reactions:
    - {equation: 0 -> S, rate: 0.02 * N}
    - {equation: S -> 0, rate: 0.02}
    - {equation: S + I -> 2 I, rate: 260 / N * (1 + seasons * cos(2 * pi * t))}
    - {equation: I -> 0, rate: 26}
  extinction_of: I
  duration: 100
sweep:
  constants.seasons: [0, 0.1, 0.2]
replicates: 100
