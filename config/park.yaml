title: Stochastic resonance of abundance fluctuations and mean time to extinction in an ecological community
citation: J. I. Park, B. J. Kim and H. J. Park, Phys. Rev. E 104, 024133 (2021)
claims: [park.claims]

studies:
  flow:
    experiment: coexistence_flow
    parameters: &community {system_size: 2000, birth: 0.6, death: 0.1, payoff: 2}

  response_by_frequency:
    experiment: coexistence_response
    parameters: &driven {<<: *community, amplitude: 0.01, transient_periods: 980, periods: 20}
    sweep:
      payoff: [1.75, 2, 2.25]
      frequency: {from: 0.025, to: 0.5, points: 20}

  response_by_payoff:
    experiment: coexistence_response
    parameters: *driven
    sweep:
      frequency: [0.05, 0.1, 0.2]
      payoff: {from: 1.05, to: 5, points: 61, scale: log}

  paths:
    experiment: extinction_path
    parameters: {<<: *community, frequency: 0.2}
    sweep:
      lost: [X1, X2]

  log_susceptibility:
    experiment: extinction_path
    parameters: *community
    sweep:
      payoff: {from: 1.05, to: 8, points: 61, scale: log}
      frequency: [0.05, 0.1, 0.2]

figures:
  fig01: {plot: park.figures.flow.figure, studies: [flow]}
  fig02: {plot: park.figures.susceptibility.abundance, studies: [response_by_frequency, response_by_payoff]}
  fig03: {plot: park.figures.paths.figure, studies: [paths]}
  fig04: {plot: park.figures.susceptibility.extinction, studies: [log_susceptibility]}
