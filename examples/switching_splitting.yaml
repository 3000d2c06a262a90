experiment: network_extinction_splitting
parameters: {model: models/switching.yaml, effort: 0.2}
sweep:
  constants.random: [0, 1]
  constants.rate: [0.08, 0.5, 3]
replicates: 8
