title: Stochastic resonance for two competing species in the presence of colored noise
citation: D. Valenti, A. Fiasconaro and B. Spagnolo
claims: [valenti.claims.interaction, valenti.claims.traces, valenti.claims.resonance]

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
    replicates: 320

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
    replicates: 64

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
    replicates: 32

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

controls:
  no_drive:
    studies:
      locking: {parameters: {drive: 0}, sweep: {interaction_noise: [1.78e-4, 1.78e-3, 1.78e-2]}, replicates: 160}
      traces_20: &undriven {parameters: {drive: 0}}
      traces_2e3: *undriven
      traces_2e6: *undriven
      traces_2e9: *undriven
      snr:
        <<: *undriven
        sweep: &decades
          - {correlation_time: [0, 2e-2, 2e-1, 20], noise: {from: 1e-10, to: 1e-1, points: 10, scale: log}}
          - {correlation_time: 2e3, noise: {from: 1e-8, to: 1, points: 9, scale: log}}
          - {correlation_time: 2e6, noise: {from: 1e-3, to: 1e5, points: 9, scale: log}}
          - {correlation_time: 2e9, noise: {from: 1e3, to: 1e11, points: 9, scale: log}}
        replicates: 16
  barrier_a_little_off:
    studies:
      interaction: {parameters: {barrier: 6.2e-3}}
  noisy_interaction: {arguments: {interaction_noise: 1.78e-3}}
  wells_further_apart:
    studies:
      locking: {parameters: {half_width: 0.065}, sweep: {interaction_noise: 1.78e-3}, replicates: 8}
  higher_barrier:
    studies:
      locking:
        parameters: {barrier: 1e-2}
        sweep: {interaction_noise: [1.78e-3, 2.37e-3, 3.16e-3, 4.22e-3, 5.62e-3]}
        replicates: 64
  short_memory: {studies: {traces_2e6: traces_20, traces_2e9: traces_20}}
  weaker_noise:
    studies:
      exclusion:
        sweep: [{correlation_time: 2e6, noise: 1e1}, {correlation_time: 2e9, noise: 1e7}]
        replicates: 32
  strong_colour: {arguments: {colours: [2e3]}}
  weak_colour: {arguments: {colour: 20, times: [2e-2, 20]}}

choices:
  snr_length:
    about: the periods in a run of Fig. 7
    ours: 32
    alternatives:
      8:
        audit_only: true
        studies:
          snr: {parameters: {periods: 8}}
      128:
        audit_only: true
        studies:
          snr: {parameters: {periods: 128}, sweep: *decades, replicates: 24}
  trace_length:
    about: the periods in a trace
    ours: 10
    alternatives:
      5:
        audit_only: true
        studies:
          traces_20: &shorter {parameters: {periods: 5}, replicates: 128}
          traces_2e3: *shorter
          traces_2e6: *shorter
          traces_2e9: *shorter
          exclusion: {parameters: {periods: 5}, replicates: 2400}
      20:
        audit_only: true
        studies:
          interaction: &longer {parameters: {periods: 20}}
          traces_20: *longer
          traces_2e3: *longer
          traces_2e6: *longer
          traces_2e9: *longer
          exclusion: {<<: *longer, replicates: 64}
  steps:
    about: the time steps of the densities and of β
    ours: 0.1 and 0.01
    alternatives:
      0.05 and 0.005:
        audit_only: true
        studies:
          interaction: &finer_well {parameters: {interaction_step: 0.005}}
          locking: {<<: *finer_well, replicates: 240}
          traces_20: &finer {parameters: {time_step: 0.05, interaction_step: 0.005}}
          traces_2e3: *finer
          traces_2e6: *finer
          traces_2e9: *finer
          exclusion: {<<: *finer, replicates: 100}
          snr: {<<: *finer, sweep: *decades, replicates: 48}
  calculus:
    about: the reading of white noise
    ours: Itô
    alternatives:
      Stratonovich:
        audit_only: true
        studies:
          snr: {parameters: {calculus: stratonovich}, sweep: *decades, replicates: 48}

figures:
  fig01: {plot: valenti.figures.interaction.potential, studies: [interaction]}
  fig02: {plot: valenti.figures.interaction.paths, studies: [interaction]}
  fig03: {plot: valenti.figures.traces.figure, studies: [traces_20]}
  fig04: {plot: valenti.figures.traces.figure, studies: [traces_2e3]}
  fig05: {plot: valenti.figures.traces.figure, studies: [traces_2e6]}
  fig06: {plot: valenti.figures.traces.figure, studies: [traces_2e9]}
  fig07: {plot: valenti.figures.resonance.figure, studies: [snr]}
