# Measles with school terms
# Contacts drop in the holidays, in a city of a million. Runs fall into large and small years, but not in step with each
# other, so their mean hides it. Time is in years.
experiment: network_trajectories
parameters:
  constants: {N: 1000000}
  environment:
    school: if(0.55 < mod(t, 1) < 0.69 or 0.27 < mod(t, 1) < 0.31 or mod(t, 1) > 0.96, 0.7, 1.1)
  species: {S: 58000, E: 400, I: 250}
  reactions:
    - {equation: 0 -> S, rate: 0.02 * N}
    - {equation: S -> E, propensity: 1240 * school * S * (I + 1) / N}   # the 1 is a visitor
    - {equation: E -> I, rate: 365 / 8}
    - {equation: I -> 0, rate: 365 / 5}
    - {equation: S -> 0, rate: 0.02}
  duration: 20
  sample_interval: 0.02
replicates: 20
