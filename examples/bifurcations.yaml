# Seasons drive predators and prey to chaos
experiment: model_attractor
parameters:
  definitions: {eaten: "12 * prey * predator / (prey + 0.4 * (1 + seasons * sin(2 * pi * t)))"}
  species: {prey: 0.4, predator: 0.25}
  equations:
    prey: 6 * prey * (1 - prey) - eaten
    predator: eaten - 6 * predator
sweep:
  constants.seasons: {from: 0, to: 0.9, points: 181}
