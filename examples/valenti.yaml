# Valenti, Fiasconaro and Spagnolo's model in the language
# [Their competitors](valenti.md) under coloured noise, with an interaction that hops between two wells, as in Fig. 3.
experiment: model_sde
parameters:
  constants: {h: 6.25e-3, eta: 0.05, rho: -0.01, gamma: 0.1, T: 1000, sigma_beta: 1.78e-3, sigma: 1e-4, tau: 20}
  environment:
    zeta_x: &coloured {kind: ornstein_uhlenbeck, mean: 0, sd: sqrt(sigma / tau), correlation_time: tau, start: 0}
    zeta_y: *coloured
  definitions:
    z: (beta - 1 - rho) / eta
  species: {x: 1, y: 1, beta: 1 + rho - eta}
  equations:
    x: x * (1 - x - beta * y + zeta_x)
    y: y * (1 - y - beta * x + zeta_y)
    beta: {drift: 4 * h / eta * (z - z^3) + gamma * cos(2 * pi * t / T), noise: sqrt(sigma_beta)}
  duration: 4000
  sample_interval: 4
replicates: 8
