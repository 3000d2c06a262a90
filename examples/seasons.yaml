# Rosenzweig and MacArthur's predators and prey, with seasons
# In a constant world this pair settles down. Seasons in the prey's capacity keep it cycling. Time is in years.
experiment: model_ode
parameters:
  environment: {capacity: 1 + seasons * sin(2 * pi * t)}
  definitions: {eaten: 12 * prey * predator / (prey + 0.4)}
  species: {prey: 0.6, predator: 0.2}
  equations:
    prey: 6 * prey * (1 - prey / capacity) - eaten
    predator: eaten - 6 * predator
  duration: 24
  sample_interval: 0.02
sweep:
  constants.seasons: [0, 0.4]
