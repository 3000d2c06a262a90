# Vilar and Solé's model in the language
# [Their stochastic resonance](vilar.md), Fig. 2: the response to the seasons is clearest at a middling noise.
experiment: model_snr
parameters:
  constants: {mu: 1, epsilon: -0.01, alpha: 0.05, T: 1000, sigma: 1e-6}
  environment:
    beta: 1 + epsilon + alpha * sin(2 * pi * t / T)
  species: {x: 0.5, y: 0.5}
  equations:
    x: {drift: mu * x * (1 - x - beta * y), noise: sqrt(sigma) * x}
    y: {drift: mu * y * (1 - y - beta * x), noise: sqrt(sigma) * y}
  signal: (x - y)^2
  periods: 128
  transient_periods: 2
sweep:
  constants.sigma: {from: 1e-12, to: 1e-1, points: 23, scale: log}
replicates: 16
