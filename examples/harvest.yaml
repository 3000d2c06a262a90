# Pulsed harvesting
# A share of a stock is taken each year, and its growth is noisy. The stock bears a share of 0.3, and collapses at 0.6.
experiment: model_sde
parameters:
  species: {stock: 1}
  equations:
    stock: {drift: 0.8 * stock * (1 - stock), noise: 0.15 * stock}
  events:
    - {at: 3, every: 1, set: {stock: (1 - share) * stock}}
  duration: 20
  sample_interval: 0.05
sweep:
  constants.share: [0.3, 0.6]
replicates: 100
