# Extinction under a switching capacity, by three methods
# The capacity switches between 7 and 30, by the clock or by chance. Unless it switches slowly, chance brings some long
# bad spells, and so an earlier end. The figure has its own code, in `code/switching.py`.
experiment: network_extinction_time
parameters: {model: models/switching.yaml}
sweep:
  constants.random: [0, 1]
  constants.rate: {from: 0.02, to: 5, points: 13, scale: log}
