# Swailem and Täuber's rate equations in the language
# [Their predators a and prey b](swailem.md) under a capacity that switches with the period T: period doubling, and chaos.
experiment: model_attractor
parameters:
  environment:
    K: {kind: square, low: 1, high: 10, time_low: T / 2, time_high: T / 2}
  species: {a: 0.5, b: 0.5}
  equations:
    a: 0.1 * a * (b - 1)
    b: 0.1 * b * (1 - (a + b) / K) - 0.1 * a * b
  periods: 128
sweep:
  constants.T: {from: 30, to: 130, points: 101}
