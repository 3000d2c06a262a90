# A first look, with few runs: --config preset=smoke
seasons:
  every: {replicates: 4}
