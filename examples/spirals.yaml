# Rock, paper, scissors on a lattice
# Each species kills another, breeds into empty sites, hops and swaps places. `econoise run` also writes the movie.
experiment: network_lattice
parameters:
  lattice: {size: 300, dimensions: 2, capacity: 1}
  constants: {mobility: 4}
  species: {Rock: 0.3, Paper: 0.3, Scissors: 0.3}
  reactions:
    - {equation: "Rock + Scissors' -> Rock", rate: 1}
    - {equation: "Paper + Rock' -> Paper", rate: 1}
    - {equation: "Scissors + Paper' -> Scissors", rate: 1}
    - {equation: "Rock -> Rock + Rock'", rate: 1}
    - {equation: "Paper -> Paper + Paper'", rate: 1}
    - {equation: "Scissors -> Scissors + Scissors'", rate: 1}
    - {equation: "Rock + Paper' -> Paper + Rock'", rate: mobility}
    - {equation: "Paper + Scissors' -> Scissors + Paper'", rate: mobility}
    - {equation: "Scissors + Rock' -> Rock + Scissors'", rate: mobility}
    - {equation: "Rock -> Rock'", rate: mobility}
    - {equation: "Paper -> Paper'", rate: mobility}
    - {equation: "Scissors -> Scissors'", rate: mobility}
  duration: 600
  sample_interval: 2
  snapshots: 31
