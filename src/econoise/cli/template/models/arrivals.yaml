# Animals arrive at a rate that follows the seasons, and die at a constant rate. Time is in years.
constants: {arrivals: 800, strength: 0.5, death: 4}
environment:
  season: 1 + strength * cos(2 * pi * t)
species: {X: 200}
reactions:
  - {equation: 0 -> X, propensity: arrivals * season}
  - {equation: X -> 0, rate: death}
