title: Stochastic resonance for two competing species in the presence of colored noise
citation: D. Valenti, A. Fiasconaro and B. Spagnolo
claims: [valenti.claims]

studies:
  interaction:
    experiment: interaction_traces
    parameters: &well
      barrier: 6.25e-3
      half_width: 0.05
      offset: -0.01
      drive: 0.1
      period: 1000
      # Left open by the paper:
      interaction_step: 0.01
      periods: 5
      sample_interval: 1
    sweep:
      interaction_noise: [0, 1.78e-4, 1.78e-3, 1.78e-2]

  locking:
    experiment: interaction_traces
    parameters: {<<: *well, periods: 8, sample_interval: 10}
    sweep:
      interaction_noise: [1.78e-4, 1e-3, 1.33e-3, 1.78e-3, 2.37e-3, 3.16e-3, 1.78e-2]
    replicates: 160

  traces_20:
    experiment: coloured_traces
    parameters: &competition
      <<: *well
      interaction_noise: 1.78e-3
      growth: 1
      capacity: 1
      initial_density: 1
      correlation_time: 20
      # Left open by the paper:
      calculus: ito
      time_step: 0.1
      sample_interval: 4
      periods: 10
    sweep:
      noise: [0, 1e-12, 1e-4, 1e-2]
    replicates: 32

  traces_2e3:
    experiment: coloured_traces
    parameters: {<<: *competition, correlation_time: 2e3}
    sweep:
      noise: [0, 1e-12, 1e-4, 1e-2]
    replicates: 32

  traces_2e6:
    experiment: coloured_traces
    parameters: {<<: *competition, correlation_time: 2e6}
    sweep:
      noise: [0, 1e-12, 1e1, 1e5]
    replicates: 32

  traces_2e9:
    experiment: coloured_traces
    parameters: {<<: *competition, correlation_time: 2e9}
    sweep:
      noise: [0, 1e-12, 1e7, 1e12]

  exclusion:
    experiment: coloured_traces
    parameters: {<<: *competition, sample_interval: 50}
    sweep:
      - {correlation_time: 2e6, noise: 1e5}
      - {correlation_time: 2e9, noise: 1e12}
    replicates: 400

  snr:
    experiment: coloured_snr
    # For a correlation time beyond the run, the peak's place depends on the run's length.
    parameters: {<<: *competition, periods: 32, transient_periods: 1}
    sweep:
      - correlation_time: [0, 2e-2, 2e-1, 20]
        noise: {from: 1e-10, to: 1e-1, points: 19, scale: log}
      - correlation_time: 2e3
        noise: {from: 1e-8, to: 1, points: 17, scale: log}
      - correlation_time: 2e6
        noise: {from: 1e-3, to: 1e5, points: 17, scale: log}
      - correlation_time: 2e9
        noise: {from: 1e3, to: 1e11, points: 17, scale: log}
    replicates: 190

figures:
  fig01: {plot: valenti.figures.interaction.potential, studies: [interaction]}
  fig02: {plot: valenti.figures.interaction.paths, studies: [interaction]}
  fig03: {plot: valenti.figures.traces.figure, studies: [traces_20]}
  fig04: {plot: valenti.figures.traces.figure, studies: [traces_2e3]}
  fig05: {plot: valenti.figures.traces.figure, studies: [traces_2e6]}
  fig06: {plot: valenti.figures.traces.figure, studies: [traces_2e9]}
  fig07: {plot: valenti.figures.resonance.figure, studies: [snr]}
