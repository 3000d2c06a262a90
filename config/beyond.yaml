title: Beyond the papers
citation: Our own checks of extinction times and of period doubling
claims: [beyond.claims.extinction, beyond.claims.doubling]

studies:
  action:
    experiment: extinction_path
    parameters: &community {birth: 0.6, death: 0.1, payoff: 2, frequency: 0.2}

  exact_times:
    experiment: extinction_time
    parameters: *community
    sweep:
      system_size: [20, 40, 60, 80, 100, 140, 200, 300, 500, 1000]

  simulated_times:
    experiment: extinction_runs
    parameters: *community
    sweep:
      system_size: [20, 40, 60, 80, 100]
    replicates: 300

  exact_driven:
    experiment: extinction_time
    parameters: *community
    # The product of size and amplitude fixes εχ_S. It is 20 in the paper's example.
    sweep:
      - {system_size: 50, amplitude: [0, 0.2, 0.4, 0.6, 0.8]}
      - {system_size: 100, amplitude: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}
      - {system_size: 200, amplitude: [0, 0.1, 0.2, 0.3]}

  simulated_driven:
    experiment: extinction_runs
    parameters: {<<: *community, system_size: 50}
    sweep:
      amplitude: [0, 0.4, 0.8]
    replicates: 6000

  exact_resonance:
    experiment: extinction_time
    parameters: {<<: *community, system_size: 100}
    sweep:
      - amplitude: 0
        payoff: &payoffs [1.12, 1.2, 1.3, 1.45, 1.6, 1.8, 2, 2.3, 2.7, 3.3, 4, 5]
      - {amplitude: 0.1, frequency: [0.05, 0.1, 0.2], payoff: *payoffs}

  wkb_resonance:
    experiment: extinction_path
    parameters: {<<: *community, system_size: 100}
    sweep:
      payoff: {from: 1.1, to: 5, points: 31, scale: log}
      frequency: [0.05, 0.1, 0.2]

  bifurcations:
    experiment: mean_field_attractor
    parameters:
      <<: &seasons {prey_birth: 0.1, predator_death: 0.1, predation: 0.1, capacity_low: 1, capacity_high: 10}
      transient: 20000
      periods: 256
      time_step: 0.1
    sweep:
      period: {from: 30, to: 130, points: 401}

  local_phase:
    experiment: lattice_phase
    parameters: {<<: *seasons, prey_birth: 0.5, predator_death: 0.5, size: 256, period: 30, transient: 600, cycles: 6}
    replicates: 10

controls:
  payoff_a_little_off:
    studies:
      action: {parameters: {payoff: 2.1}}
  simulated_payoff_off:
    studies:
      simulated_times: {parameters: {payoff: 1.8}, replicates: 100}
  slower_drive:
    studies:
      action: {parameters: {frequency: 0.15}}
  slower_exact_drive:
    studies:
      exact_driven: {parameters: {frequency: 0.05}, sweep: [{system_size: 50, amplitude: [0, 0.4]}]}
  past_the_peak:
    studies:
      exact_resonance:
        sweep: [{amplitude: 0, payoff: [3.3, 4, 5]}, {amplitude: 0.1, frequency: [0.05, 0.1, 0.2], payoff: [3.3, 4, 5]}]
  chaotic_period: {arguments: {period: 80}}
  fixed_capacity:
    studies:
      bifurcations: {parameters: {capacity_low: 10}, sweep: {period: 80}}
      local_phase: {parameters: {capacity_low: 10, size: 64}, replicates: 4}
  the_season_itself: {arguments: {cycle: 1}}

figures:
  fig01: {plot: beyond.figures.extinction.scaling, studies: [exact_times, simulated_times, action]}
  fig02: {plot: beyond.figures.extinction.driven, studies: [exact_driven, simulated_driven, action]}
  fig03: {plot: beyond.figures.extinction.resonance, studies: [exact_resonance, wkb_resonance]}
  fig04: {plot: beyond.figures.bifurcations.figure, studies: [bifurcations]}
  fig05: {plot: beyond.figures.local_phase.figure, studies: [local_phase]}
