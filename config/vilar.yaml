title: Effects of noise in symmetric two-species competition
citation: J. M. G. Vilar and R. V. Solé, Phys. Rev. Lett. 80, 4099 (1998)
claims: [vilar.claims]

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

  cycle_frames:
    experiment: map_snapshots
    parameters:
      <<: *map
      times: [1750, 1775, 1800, 1825, 1850, 1875, 1900, 1925, 1950, 1975, 2000, 2025, 2050, 2075,
              2100, 2125, 2150, 2175, 2200, 2225, 2250, 2275, 2300, 2325, 2350, 2375, 2400, 2425,
              2450, 2475, 2500, 2525, 2550, 2575, 2600, 2625, 2650, 2675, 2700, 2725]

figures:
  fig01: {plot: vilar.figures.traces.figure, studies: [traces]}
  fig02: {plot: vilar.figures.resonance.figure, studies: [snr]}
  fig03: {plot: vilar.figures.patterns.cycle, studies: [cycle]}
  fig04: {plot: vilar.figures.patterns.cases, studies: [patterns]}

movies:
  fig03: {plot: vilar.figures.patterns.movie, studies: [cycle_frames]}
