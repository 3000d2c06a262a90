"""Swailem and Täuber's steps 1 to 7, one line for each, as the yardstick for the fast kernel."""

import numba
import numpy as np


@numba.njit
def _step(predators, prey, birth, death, predation, capacity, rng):
    size = len(prey)
    attempts = predators.sum() + prey.sum()
    alive = attempts
    while attempts > 0 and alive > 0:
        x, y = int(rng.random() * size), int(rng.random() * size)
        if predators[x, y] + prey[x, y] == 0:
            continue
        attempts -= 1
        dx, dy = ((1, 0), (-1, 0), (0, 1), (0, -1))[int(rng.random() * 4)]
        i, j = (x + dx) % size, (y + dy) % size
        if predators[x, y] > 0:
            for _ in range(prey[i, j]):
                if rng.random() < predation:
                    prey[i, j] -= 1
                    predators[i, j] += 1
            if rng.random() < death:
                predators[x, y] -= 1
                alive -= 1
        if prey[x, y] > 0 and rng.random() < birth and predators[i, j] + prey[i, j] < capacity:
            prey[i, j] += 1
            alive += 1


@numba.njit
def _cull(predators, prey, capacity, rng):
    for x, y in np.ndindex(prey.shape):
        for total in range(predators[x, y] + prey[x, y], capacity, -1):
            if rng.random() * total < predators[x, y]:
                predators[x, y] -= 1
            else:
                prey[x, y] -= 1


def scatter(size, density, rng):
    """Counts by species, row and column."""
    places = rng.integers(size * size, size=(2, round(density * size * size)))
    return np.array([np.bincount(row, minlength=size * size) for row in places]).reshape(2, size, size)


def simulate(model, counts, times, rng, cull=False):
    """Advance `counts` in place through `times`. Returns the densities after each, by species and step."""
    history = []
    for time in times:
        capacity = int(model.capacity(time))
        if cull and time > 0 and capacity < model.capacity(time - 1):
            _cull(*counts, capacity, rng)
        _step(*counts, model.prey_birth, model.predator_death, model.predation, capacity, rng)
        history.append(counts.mean((1, 2)))
    return np.transpose(history)
