title: Lotka–Volterra predator–prey model with periodically varying carrying capacity
citation: M. Swailem and U. C. Täuber, Phys. Rev. E 107, 064144 (2023)
claims:
  - swailem.claims.mean_field
  - swailem.claims.fast_switching
  - swailem.claims.densities
  - swailem.claims.doubling
  - swailem.claims.predation
  - swailem.claims.switching
  - swailem.claims.waves
  - swailem.claims.correlations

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

  longer_periods:
    experiment: mean_field
    parameters: {<<: *rates, time_step: 0.05, duration: 24000}
    sweep:
      period: [120, 160, 200, 240, 300]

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

  approximation_as_fig04:
    experiment: mean_field_attractor
    parameters: {<<: *fast, predation: 0.1}
    sweep:
      period: {from: 2, to: 80, points: 40}

  approximation_as_fig02:
    experiment: mean_field_attractor
    parameters: *rates
    sweep:
      period: {from: 1.25, to: 30, points: 24}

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

  seasons:
    experiment: lattice_densities
    parameters: {<<: *lattice, period: null, steps: 3200}
    sweep:
      - {time_low: 30, time_high: 30, excess: [keep, cull]}
      - {time_low: 40, time_high: 40, excess: [keep, cull]}
      - {time_low: 50, time_high: 50, excess: [keep, cull]}
      - {time_low: 20, time_high: 20, excess: cull}
      - {time_low: 100, time_high: [2, 5, 10, 30, 100]}
      - {time_low: 50, time_high: 50, capacity_low: 3, capacity_high: 3}
    replicates: 6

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
    replicates: 6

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
      period: [8, 10, 24, 40, 56, 68, 80, 96, 100, 124, 160, 190, 220, 280, 310, 370, 460]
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
    parameters: {<<: *waves, times: [23, 39, 45], keep_sites: false}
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

controls:
  # ---- Mean field ----
  fixed_capacity:
    studies:
      attractor: {parameters: {capacity_low: 10, transient: 4000, periods: 128}}
      mean_field_means: {parameters: {capacity_low: 3, capacity_high: 3}, sweep: [{period: [20, 60, 80, 100, 200]}]}
      means_2_6: {parameters: {capacity_low: 3, capacity_high: 3, size: 128}}
      means_4_12: static_6
  milder_seasons:
    studies:
      mean_field: {parameters: {capacity_low: 5}, sweep: {period: 60}}
  only_doubled:
    studies:
      mean_field: {parameters: {capacity_low: 1.2}, sweep: {period: 60}}
  shorter_period: {arguments: {third_period: 120}}
  slow_end: {arguments: {end: -1}}
  fast_end: {arguments: {end: 0}}
  unsettled:
    studies:
      mean_field_means: {parameters: {transient: 0, periods: 1}, sweep: [{period: [20, 80, 200]}]}
  predation_a_little_off:
    studies:
      fixed_capacity: {parameters: {predation: 0.101}}
      fast_switching: {parameters: {predation: 0.49}}
  slower_switching: {studies: {approximation: approximation_as_fig04}, arguments: {up_to: 4}}

  # ---- Lattice ----
  only_lean_seasons:
    studies:
      first_season: {parameters: {capacity_high: 1}, replicates: 4}
      densities: {parameters: {capacity_high: 1, size: 128}, sweep: {predation: 0.1}}
  only_rich_seasons:
    studies:
      wave_sources: {parameters: {capacity_low: 10, size: 128}}
  other_capacity: {studies: {critical_low: critical_high, critical_high: critical_low}}
  predation_barely_raised:
    studies:
      densities: {parameters: {size: 128}, sweep: {predation: [0.1, 0.11]}}
  period_a_little_off:
    studies:
      densities: {parameters: {period: 110, size: 128}}
  slower_seasons:
    studies:
      fast_lattice: {study: densities, at: {predation: 0.1}}
  longer_lean_season:
    studies:
      slow_lattice: {parameters: {period: 920, steps: 460, initial_density: 1}, replicates: 16}
  seasons_that_double: {arguments: {equal: [[100, 10]], extremes: [10]}}
  excess_kept: {arguments: {excess: keep}}
  equal_seasons:
    studies:
      asymmetric: {parameters: {time_low: 55, time_high: 55, size: 128}, replicates: 4}
  no_switching: {arguments: {low: 10}}
  near_threshold:
    studies:
      weak_predation: {parameters: {size: 64, steps: 2500}, sweep: {predation: [0.013, 0.016, 0.02]}, replicates: 4}
  rates_off:
    studies:
      weak_predation: &faster {parameters: {prey_birth: 0.3, predator_death: 0.3, size: 128}, sweep: {capacity_low: 10}, replicates: 4}
      strong_predation: {<<: *faster, replicates: 8}
  wrong_fixed_capacity:
    studies:
      static_3: {parameters: {capacity_low: 2, capacity_high: 2, size: 128}}
      static_6: static_3
  other_period: {studies: {correlations_10: correlations_30, correlations_30: correlations_10}}
  same_period: {studies: {correlations_30: correlations_10}}
  faster_seasons: {studies: {correlations_30: correlations_10}, arguments: {origins: [1000]}}
  like_pair: {arguments: {pair: bb}}
  paired_by_season: {arguments: {partners: [990, 1000, 1005, 1015]}}
  crowded_times: {arguments: {origins: [990, 1015]}}

choices:
  # ---- Mean field ----
  third_period:
    about: the longer period of Fig. 3
    ours: 200
    alternatives:
      160: {arguments: {third_period: 160}}
      240: {arguments: {third_period: 240}}
      300: {arguments: {third_period: 300}}
  settling:
    about: the time at which Figs. 2 and 3 end
    ours: 48000
    alternatives:
      10000: {audit_only: true, studies: {mean_field: {parameters: {duration: 10000}}}}
      96000: {audit_only: true, studies: {mean_field: {parameters: {duration: 96000}}}}
  window:
    about: the time over which Fig. 5 is averaged
    ours: 2000
    alternatives:
      1000: {studies: {fixed_capacity: {parameters: {duration: 1000}}}}
      5000: {studies: {fixed_capacity: {parameters: {duration: 5000}}}}
  fit:
    about: the fit in Fig. 6
    ours: least squares
    alternatives:
      through the turning points: {arguments: {through_the_ends: true}}
  fig07_parameters:
    about: the parameters of Fig. 7
    ours: those of Fig. 6
    alternatives:
      those of Fig. 4: {studies: {approximation: approximation_as_fig04}}
      those of Fig. 2: {studies: {approximation: approximation_as_fig02}}

  # ---- Lattice ----
  start:
    about: each species' density at the start
    ours: 0.25
    alternatives:
      # The three starts are one sweep, so they share a pass over the lattice.
      0.1:
        studies:
          first_season: {<<: &few_starts {sweep: &starts {initial_density: [0.1, 0.5, 1]}, replicates: 8}, at: {initial_density: 0.1}}
          wave_sources: {sweep: *starts, at: {initial_density: 0.1}}
          slow_lattice: {<<: &first_cycle {sweep: *starts, parameters: {steps: 460}, replicates: 32}, at: {initial_density: 0.1}}
      0.5:
        studies:
          first_season: {<<: *few_starts, at: {initial_density: 0.5}}
          wave_sources: {sweep: *starts, at: {initial_density: 0.5}}
          slow_lattice: {<<: *first_cycle, at: {initial_density: 0.5}}
      1:
        studies:
          first_season: {<<: *few_starts, at: {initial_density: 1}}
          wave_sources: {sweep: *starts, at: {initial_density: 1}}
          slow_lattice: {<<: *first_cycle, at: {initial_density: 1}}
          strong_predation: {parameters: {initial_density: 1}}  # The first swing can kill the predators.
      2:
        studies:
          slow_lattice: {parameters: {initial_density: 2, steps: 460}, replicates: 32}
  start_of_long_runs:
    about: each species' density at the start, for what is measured long after it
    ours: 0.25
    alternatives:
      # Where predators die out by chance the size matters, and stays. From 0.1, too few outlast the start at T_k = 30.
      0.1:
        audit_only: true
        studies:
          densities: &sparse {parameters: {initial_density: 0.1, size: 128}}
          fast_lattice: *sparse
          means_2_6: *sparse
          static_3: *sparse
          means_4_12: *sparse
          static_6: *sparse
          asymmetric: *sparse
          correlations_10: {parameters: {initial_density: 0.1, size: 256}}
      1:
        audit_only: true
        studies:
          densities: &dense {parameters: {initial_density: 1, size: 128}}
          fast_lattice: *dense
          means_2_6: *dense
          static_3: *dense
          means_4_12: *dense
          static_6: *dense
          asymmetric: *dense
          correlations_10: *dense
          correlations_30: {parameters: {initial_density: 1, size: 256}}
          seasons: &dense_and_large {parameters: {initial_density: 1}}
          weak_predation: {<<: *dense_and_large, replicates: 4}
  filled:
    about: when a site counts as filled with predators
    ours: it holds one
    alternatives:
      it or a neighbour does:
        studies: {first_season: {parameters: {keep_sites: true}, replicates: 4}}
        arguments: {or_beside: true}
  patch_gap:
    about: the distance within which predators belong to one patch
    ours: 8
    alternatives:
      4: {studies: {wave_sources: {parameters: {patch_gap: 4}}}}
      16: {audit_only: true, studies: {wave_sources: {parameters: {patch_gap: 16}}}}
  culled_period:
    about: the period at which the excess is culled
    ours: 100
    alternatives:
      40: {arguments: {culled_period: 40}}
      60: {arguments: {culled_period: 60}}
      80: {arguments: {culled_period: 80}}
  extreme_ratios:
    about: the T+ that are too short and too long, at T− = 100
    ours: 2 and 100
    alternatives:
      5 and 30: {arguments: {extremes: [5, 30]}}
  smaller_rates:
    about: how far the smaller predation rates go
    ours: all below 6σ
    alternatives:
      up to 4σ: {arguments: {smaller: 0.4}}
  orbit:
    about: what the closed orbit is
    ours: the whole late trajectory
    alternatives:
      its mean over seasons: {arguments: {mean_cycle: true}}
  grid:
    about: the periods of Fig. 14
    ours: 17, from 8 to 460
    alternatives:
      10 to 460 in steps of 90: {arguments: {grid: [10, 100, 190, 280, 370, 460]}}
  tau:
    about: the intrinsic period τ in Fig. 14
    ours: that of the rate equations
    alternatives:
      that with which the lattice rings down: {arguments: {tau: ringing}}
      that of the predators' resonance: {arguments: {tau: resonance}}
  transient:
    about: the steps dropped and averaged in Figs. 14 and 15
    ours: 400, then six periods or 400 steps
    alternatives:
      1200, then just six periods:
        audit_only: true
        studies:
          means_2_6: &later {parameters: {transient: 1200, least_steps: 0, size: 128}}
          static_3: *later
          means_4_12: *later
          static_6: *later

figures:
  fig01: {plot: swailem.figures.forcing.figure, studies: [mean_field]}
  fig02: {plot: swailem.figures.mean_field.traces, studies: [mean_field]}
  fig03: {plot: swailem.figures.mean_field.spectra, studies: [mean_field]}
  fig04: {plot: swailem.figures.mean_field_means.switching, studies: [mean_field_means]}
  fig05: {plot: swailem.figures.mean_field_means.fixed, studies: [fixed_capacity]}
  fig06: {plot: swailem.figures.fast_switching.sawtooth, studies: [fast_switching]}
  fig07: {plot: swailem.figures.fast_switching.errors, studies: [approximation_as_fig02, approximation_as_fig04, approximation]}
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
