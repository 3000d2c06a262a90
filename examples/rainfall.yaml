# A population driven by a data series
# Rodents breed when it rains. The series in `data/rainfall.csv` is synthetic: a wet season each year, and a drought in
# the third. Its dates count in days from the first.
experiment: network_trajectories
parameters:
  environment:
    rain: {kind: table, file: data/rainfall.csv, column: rain_mm}
  species: {rodents: 60}
  reactions:
    - {equation: rodents -> 2 rodents, rate: 0.05 * rain / (rain + 50)}
    - {equation: rodents -> 0, rate: 0.01}
    - {equation: 2 rodents -> rodents, rate: 0.0001}
  record: [rain]
  duration: 1790
  sample_interval: 5
replicates: 100
