constants: {random: 0, rate: 1}
environment:
  by_clock: {kind: square, low: 7, high: 30, time_low: 1 / rate, time_high: 1 / rate}
  by_chance: {kind: telegraph, low: 7, high: 30, rate_up: rate, rate_down: rate}
species: {X: 15}
reactions:
  - {equation: X -> 2 X, rate: 1}
  - {equation: X -> 0, propensity: "X^2 / if(random, by_chance, by_clock)"}
