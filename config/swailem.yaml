title: Lotka–Volterra predator–prey model with periodically varying carrying capacity
citation: M. Swailem and U. C. Täuber, Phys. Rev. E 107, 064144 (2023)
claims: [swailem.claims.mean_field, swailem.claims.densities, swailem.claims.switching, swailem.claims.waves]

studies:
  # ---- Mean field ----
  mean_field:
    experiment: mean_field
    parameters:
      <<: &rates {prey_birth: 0.1, predator_death: 0.1, predation: 0.1, capacity_low: 1, capacity_high: 10}
      time_step: 0.01
      duration: 48000  # Left open by the paper. The orbit at period 60 is slow to settle.
    sweep:
      period: [60, 80, 200]  # The paper does not give the last.

  attractor:
    experiment: mean_field_attractor
    parameters: {<<: *rates, transient: 48000, periods: 4096}
    sweep:
      period: [60, 80]

  mean_field_means:
    experiment: mean_field_attractor
    parameters: {<<: *rates, capacity_low: 2, capacity_high: 6, periods: 10, transient: 2000}
    sweep:
      - period: {from: 1, to: 19, points: 10}
      - period: {from: 20, to: 400, points: 191}
      - period: {from: 440, to: 8000, points: 16, scale: log}

  fixed_capacity:
    experiment: mean_field
    # The paper does not give the duration over which it averages.
    parameters: {<<: *rates, capacity_low: 10, duration: 2000, sample_interval: 0.1}

  fast_switching:
    experiment: mean_field_attractor
    parameters: &fast {<<: *rates, predation: 0.5, capacity_low: 2, capacity_high: 6, period: 10}

  approximation:
    experiment: mean_field_attractor
    parameters: *fast  # Left open by the paper; those of Fig. 6.
    sweep:
      period: {from: 1, to: 100, points: 100}

  # ---- Lattice ----
  snapshots:
    experiment: lattice_snapshots
    parameters:
      <<: &lattice
        <<: *rates
        size: 256
        period: 100
        excess: keep
        initial_density: 0.25  # Left open by the paper.
      times: [0, 46, 70, 88]

  first_season:
    experiment: lattice_snapshots
    parameters: {<<: *lattice, times: [88], keep_sites: false}
    replicates: 64

  densities:
    experiment: lattice_densities
    parameters: {<<: *lattice, steps: 3000}
    sweep:
      predation: [0.1, 0.275]
    replicates: 5

  critical_low:
    experiment: lattice_densities
    # The paper does not say how it found the thresholds. These runs start full, and watch the decay.
    parameters: {<<: *lattice, capacity_high: 1, initial_density: 0.5, steps: 3200}
    sweep:
      predation: [0.25, 0.257, 0.264, 0.271]
    replicates: 4

  critical_high:
    experiment: lattice_densities
    parameters: {<<: *lattice, size: 96, capacity_low: 10, initial_density: 5, steps: 800}
    sweep:
      predation: [0.0113, 0.0115, 0.0117, 0.0119]
    replicates: 4

  weak_predation:
    experiment: lattice_densities
    parameters: &long {<<: *lattice, steps: 5000}
    sweep:
      capacity_low: [1, 10]
      predation: [0.1, 0.2, 0.3, 0.4, 0.5]
    replicates: 4

  strong_predation:
    experiment: lattice_densities
    parameters: *long
    sweep:
      capacity_low: [1, 10]
      predation: [0.6, 0.7, 0.8, 0.9, 1]
    replicates: 8

  fast_lattice:
    experiment: lattice_densities
    parameters: {<<: *lattice, period: 10, steps: 500}
    replicates: 8

  slow_lattice:
    experiment: lattice_densities
    parameters: {<<: *lattice, period: 460, steps: 1840}
    replicates: 50

  means_2_6:
    experiment: lattice_means
    # Six periods, as in the paper, but more where six are too few to average out the noise.
    parameters: &means {<<: *lattice, capacity_low: 2, capacity_high: 6, transient: 400, periods: 6, least_steps: 400}
    sweep:
      period: [8, 24, 40, 56, 68, 80, 96, 124, 160, 190, 220, 310]
    replicates: 6

  static_3:
    experiment: lattice_means
    parameters: {<<: *means, capacity_low: 3, capacity_high: 3, periods: 12}
    replicates: 6

  means_4_12:
    experiment: lattice_means
    parameters: {<<: *means, capacity_low: 4, capacity_high: 12}
    sweep:
      period: [8, 24, 40, 56, 68, 80, 110, 160, 280]
    replicates: 4

  static_6:
    experiment: lattice_means
    parameters: {<<: *means, capacity_low: 6, capacity_high: 6, periods: 12}
    replicates: 4

  waves_10:
    experiment: lattice_snapshots
    parameters:
      <<: &waves {<<: *lattice, prey_birth: 0.5, predator_death: 0.5, period: 10}
      times: [23, 28, 50, 101]
    replicates: 2

  waves_30:
    experiment: lattice_snapshots
    parameters: {<<: *waves, period: 30, times: [39, 56, 72, 264]}
    replicates: 6

  wave_sources:
    experiment: lattice_snapshots
    parameters: {<<: *waves, times: [23, 45], keep_sites: false}
    sweep:
      period: [10, 30]
    replicates: 64

  correlations_10:
    experiment: lattice_correlations
    parameters: {<<: *waves, size: 512, origins: [1000], lags: 100, distances: 30, repeats: 5}
    replicates: 6

  correlations_30:
    experiment: lattice_correlations
    parameters: {<<: *waves, size: 512, period: 30, origins: [990, 1000, 1005, 1015], lags: 200, distances: 100}
    replicates: 6

  asymmetric:
    experiment: lattice_densities
    parameters: {<<: *lattice, period: null, time_low: 100, time_high: 10, steps: 2200}
    replicates: 8

  # The same runs as the first replicates above, seen more often.
  snapshots_frames:
    experiment: lattice_snapshots
    parameters: {<<: *lattice, times: [300], every: 2}

  waves_10_frames:
    experiment: lattice_snapshots
    parameters: {<<: *waves, times: [120], every: 1}

  waves_30_frames:
    experiment: lattice_snapshots
    parameters: {<<: *waves, period: 30, times: [180], every: 3}
    replicates: 3

figures:
  fig01: {plot: swailem.figures.forcing.figure, studies: [mean_field]}
  fig02: {plot: swailem.figures.mean_field.traces, studies: [mean_field]}
  fig03: {plot: swailem.figures.mean_field.spectra, studies: [mean_field]}
  fig04: {plot: swailem.figures.mean_field_means.switching, studies: [mean_field_means]}
  fig05: {plot: swailem.figures.mean_field_means.fixed, studies: [fixed_capacity]}
  fig06: {plot: swailem.figures.fast_switching.sawtooth, studies: [fast_switching]}
  fig07: {plot: swailem.figures.fast_switching.errors, studies: [approximation]}
  fig08: {plot: swailem.figures.snapshots.figure, studies: [snapshots]}
  fig09: {plot: swailem.figures.densities.by_predation, studies: [densities]}
  fig10: {plot: swailem.figures.densities.late_spectrum, studies: [densities]}
  fig11: {plot: swailem.figures.predation.maxima, studies: [weak_predation, strong_predation]}
  fig12: {plot: swailem.figures.predation.portraits, studies: [weak_predation, strong_predation]}
  fig13: {plot: swailem.figures.densities.by_period, studies: [fast_lattice, slow_lattice]}
  fig14: {plot: swailem.figures.means.figure, studies: [means_2_6, static_3]}
  fig15: {plot: swailem.figures.means.figure, studies: [means_4_12, static_6]}
  fig16: {plot: swailem.figures.snapshots.figure, studies: [waves_10]}
  fig17: {plot: swailem.figures.correlations.one_origin, studies: [correlations_10]}
  fig18: {plot: swailem.figures.snapshots.figure, studies: [waves_30]}
  fig19: {plot: swailem.figures.correlations.several_origins, studies: [correlations_30]}
  fig20: {plot: swailem.figures.densities.asymmetric, studies: [asymmetric]}

movies:
  fig08: {plot: swailem.figures.snapshots.movie, studies: [snapshots_frames]}
  fig16: {plot: swailem.figures.snapshots.movie, studies: [waves_10_frames]}
  fig18: {plot: swailem.figures.snapshots.movie, studies: [waves_30_frames]}
