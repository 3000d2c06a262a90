title: Effects of noise in symmetric two-species competition
citation: J. M. G. Vilar and R. V. Solé, Phys. Rev. Lett. 80, 4099 (1998)
claims: [vilar.claims.resonance, vilar.claims.patterns]

studies:
  traces:
    experiment: competition_traces
    parameters: &competition
      growth: 1
      period: 1000
      amplitude: 0.05
      offset: -0.01
      # Left open by the paper:
      calculus: ito
      initial_density: 0.5
      time_step: 0.1
      transient_periods: 2
      periods: 8
    sweep:
      noise: [1e-12, 1e-6, 1e-2]
    replicates: 32

  snr:
    experiment: competition_snr
    parameters: {<<: *competition, periods: 128}
    sweep:
      noise: {from: 1e-12, to: 1e-1, points: 23, scale: log}
    replicates: 64

  cycle:
    experiment: map_snapshots
    parameters: &map
      size: 200
      growth: 2
      diffusion: 0.05
      period: 1000
      amplitude: 0.1
      offset: -0.01
      noise: 1e-8
      times: [1750, 1875, 2000, 2125, 2250, 2375, 2500, 2625]
      initial_high: 0.4  # Left open by the paper.

  patterns:
    experiment: map_snapshots
    parameters: {<<: *map, times: [250, 1250, 2250, 3250]}
    sweep: &three_cases
      - {noise: [1e-12, 1e-8], offset: -0.01}
      - {noise: 0, offset: 0.01}

  pattern_statistics:
    experiment: map_snapshots
    parameters: {<<: *map, times: [250, 1250, 1750, 2250, 3250], keep_fields: false}
    sweep: *three_cases
    replicates: 16

  first_pattern:
    experiment: map_snapshots
    parameters: {<<: *map, times: [250]}
    sweep:
      noise: [1e-12, 1e-8]
    replicates: 4

  final_domains:
    experiment: map_snapshots
    # The paper gives neither the lattice nor the time for this. The wait grows as the area, so the lattice is small.
    parameters: {<<: *map, noise: 0, offset: 0.01, size: 48, times: [30250], keep_fields: false}
    replicates: 48

  cycle_frames:
    experiment: map_snapshots
    parameters:
      <<: *map
      times: [1750, 1775, 1800, 1825, 1850, 1875, 1900, 1925, 1950, 1975, 2000, 2025, 2050, 2075,
              2100, 2125, 2150, 2175, 2200, 2225, 2250, 2275, 2300, 2325, 2350, 2375, 2400, 2425,
              2450, 2475, 2500, 2525, 2550, 2575, 2600, 2625, 2650, 2675, 2700, 2725]

controls:
  no_drive:
    studies:
      traces: {parameters: {amplitude: 0}}
      snr: {parameters: {amplitude: 0}, sweep: &decades {noise: {from: 1e-12, to: 1e-1, points: 12, scale: log}}, replicates: 16}
      pattern_statistics: {parameters: {amplitude: 0, size: 64}, replicates: 4}
  moderate_noise: {arguments: {noise: 1e-6}}
  no_noise: {arguments: {noise: 0}}
  noisy_map: {arguments: {noise: 1e-8}}
  other_start: {arguments: {runs_apart: 1}}
  first_period: {arguments: {times: [250]}}
  weak_competition:
    studies:
      final_domains: {parameters: {offset: -0.01}, replicates: 16}

choices:
  calculus:
    about: the reading of the noise
    ours: Itô
    alternatives:
      Stratonovich:
        audit_only: true
        studies:
          traces: &stratonovich {parameters: {calculus: stratonovich}}
          snr: {<<: *stratonovich, sweep: *decades, replicates: 16}
  start:
    about: the starting densities
    ours: 0.5
    alternatives:
      0.1:
        audit_only: true
        studies:
          traces: &sparse {parameters: {initial_density: 0.1}}
          snr: {<<: *sparse, sweep: *decades, replicates: 16}
      1:
        audit_only: true
        studies:
          traces: &dense {parameters: {initial_density: 1}}
          snr: {<<: *dense, sweep: *decades, replicates: 16}
  step:
    about: the time step
    ours: 0.1
    alternatives:
      0.05:
        audit_only: true
        studies:
          traces: &finer {parameters: {time_step: 0.05}}
          snr: {<<: *finer, sweep: *decades, replicates: 16}
  record:
    about: the periods dropped and kept for the SNR
    ours: 2 and 128
    alternatives:
      16 and 32:
        audit_only: true
        studies:
          snr: {parameters: {transient_periods: 16, periods: 32}, sweep: *decades, replicates: 32}
  map_start:
    about: the top of the map's uniform start
    ours: 0.4
    alternatives:
      0.1:
        audit_only: true
        studies:
          pattern_statistics: &low_start {parameters: {initial_high: 0.1}}
          first_pattern: *low_start
          final_domains: *low_start
  final_lattice:
    about: the lattice on which we wait 30 periods for one domain
    ours: 48 × 48
    alternatives:
      128 × 128:
        audit_only: true
        studies:
          final_domains: {parameters: {size: 128}, replicates: 32}

figures:
  fig01: {plot: vilar.figures.traces.figure, studies: [traces]}
  fig02: {plot: vilar.figures.resonance.figure, studies: [snr]}
  fig03: {plot: vilar.figures.patterns.cycle, studies: [cycle]}
  fig04: {plot: vilar.figures.patterns.cases, studies: [patterns]}

movies:
  fig03: {plot: vilar.figures.patterns.movie, studies: [cycle_frames]}
