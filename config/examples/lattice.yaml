# econoise run config/examples/lattice.yaml --out out/lattice
experiment: lattice_densities
parameters:
  size: 128
  prey_birth: 0.1
  predator_death: 0.1
  capacity_low: 1
  capacity_high: 10
  time_low: 50
  time_high: 50
  initial_density: 0.25
  steps: 1000
sweep:
  predation: [0.1, 0.2, 0.3]
replicates: 4
seed: 1
