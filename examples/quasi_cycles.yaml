# Quasi-cycles and their spectrum
# The rate equations of McKane and Newman (Phys. Rev. Lett. 94, 218102) come to rest, but the noise of births and deaths
# keeps predators A and prey B cycling. The dashed line is the linear noise approximation.
experiment: model_spectrum
parameters:
  constants: {N: 3200}
  species: {A: 640, B: 640}
  reactions:
    - {equation: B -> 2 B, propensity: 0.2 * B * (N - A - B) / N}
    - {equation: A -> 0, rate: 0.1}
    - {equation: A + B -> 2 A, rate: 0.5 / N}
    - {equation: A + B -> A, rate: 0.1 / N}
replicates: 32
