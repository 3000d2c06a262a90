# With preset=paper: the papers' ensembles, less what only a cluster can afford.
swailem:
  correlations_10: {replicates: 50}
  correlations_30: {replicates: 50}
beyond:
  exact_times:
    sweep:
      system_size: [20, 40, 60, 80, 100, 140, 200, 300, 500, 1000]
  simulated_times: {replicates: 300}
  simulated_driven: {replicates: 6000}
  local_phase: {replicates: 10}
