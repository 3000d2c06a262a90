experiment: network_extinction_runs
parameters: {model: models/switching.yaml, duration: 1e6}
sweep:
  constants.random: [0, 1]
  constants.rate: [0.03, 0.2, 1.2]
replicates: 200
