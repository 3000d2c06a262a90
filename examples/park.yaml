# Park, Kim and Park's model in the language
# [Their two species](park.md) in a small community. The environment favours each in turn, and the slower it does, the
# sooner one is lost.
experiment: network_extinction_time
parameters:
  constants: {M: 30, mu: 2, epsilon: 0.4, omega: 0.2}
  environment: {drive: epsilon * sin(omega * t)}
  species: {X1: round(M / 3), X2: round(M / 3)}
  reactions:
    - {equation: X1 -> 2 X1, rate: 0.6}
    - {equation: X2 -> 2 X2, rate: 0.6}
    - {equation: X1 -> 0, rate: 0.1 + X2 / (M * (mu + drive))}
    - {equation: X2 -> 0, rate: 0.1 + X1 / (M * (mu - drive))}
    - {equation: 2 X1 -> X1, rate: 1 / M}
    - {equation: 2 X2 -> X2, rate: 1 / M}
sweep:
  constants.omega: {from: 0.03, to: 1, points: 9, scale: log}
