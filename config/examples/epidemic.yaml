# How long a seasonal infection persists, exactly, as the seasons grow stronger.
# econoise run config/examples/epidemic.yaml --out out/epidemic
experiment: network_extinction_time
parameters:
  species: {S: 30, I: 15}
  reactions:
    - {equation: "0 -> S", rate: 60}
    - {equation: "S -> 0", rate: 1}
    - {equation: "S + I -> 2 I", rate: 0.07, period: 5}
    - {equation: "I -> 0", rate: 2}
  extinction_of: I
sweep:
  reactions.2.amplitude: [0, 0.1, 0.2, 0.3]
