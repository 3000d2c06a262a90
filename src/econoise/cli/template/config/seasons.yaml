title: A population that follows the seasons
claims: [claims]                          # code/claims.py

studies:
  years:
    experiment: network_trajectories
    parameters:
      model: ../models/arrivals.yaml
      duration: 6
      sample_interval: 0.05
    replicates: 32

figures:
  fig01: {plot: figures.cycle, studies: [years]}    # the function cycle in code/figures.py
  fig02: {studies: [years]}                         # no code: the default plot

# Each claim names a control, under which it must not hold.
controls:
  no_seasons:
    studies: {years: {parameters: {constants: {strength: 0}}}}
  short_lives:
    studies: {years: {parameters: {constants: {death: 12}}}}

# A verdict that changes with a choice of ours is unresolved.
choices:
  start:
    about: the number of animals at the start
    ours: 200
    alternatives:
      none:
        studies: {years: {parameters: {species: {X: 0}}}}
