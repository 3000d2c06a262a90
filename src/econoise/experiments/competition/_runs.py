"""Runs of two competing species, with a lane for each point of a sweep."""

import copy
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from econoise.analysis import snr
from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.experiments.competition._competition import Competing
from econoise.kit.experiments import Tables
from econoise.solvers.sde.noise import noise_step


def by_step(
    run: Callable[[Sequence[Competing], np.random.Generator], list[Tables]],
    points: Sequence[Competing],
    rng: np.random.Generator,
) -> list[Tables]:
    """Points that need the same steps run together. Each such group starts from the same random stream."""
    groups: dict[tuple[int, int], list[int]] = {}
    for index, point in enumerate(points):
        groups.setdefault(point.division, []).append(index)
    results: dict[int, Tables] = {}
    for group in groups.values():
        results.update(zip(group, run([points[index] for index in group], copy.deepcopy(rng)), strict=True))
    return [results[index] for index in range(len(points))]


def _periods(points: Sequence[Competing], rng: np.random.Generator) -> Iterator[Array]:
    """The recorded periods, each indexed by species, sample and point."""
    from econoise.solvers.sde.competition import Competition, ExplosionError

    p, (interaction_rng, noise_rng) = points[0], rng.spawn(2)
    samples, step = p.samples, p.period / p.steps
    noises = [noise_step(*point.colour(), step, p.calculus == "ito") for point in points]
    paths = Competition(noises, p.growth, p.capacity, p.initial_density, step, noise_rng)
    for index, betas in zip(range(-p.transient_periods, p.periods), p.interaction(interaction_rng), strict=False):
        try:
            densities = paths.advance(betas, samples)
        except ExplosionError as error:
            cause = "While β < −1 the species feed each other without limit." if betas.min() < -1 else "Lower it."
            raise ComputationError(f"At noise={points[error.args[0]].noise:g} the densities explode. {cause}") from None
        if index >= 0:
            yield densities


def traces(points: Sequence[Competing], rng: np.random.Generator) -> list[Tables]:
    p = points[0]
    record = np.empty((len(points), 2, p.periods, p.samples))
    for index, densities in enumerate(_periods(points, rng)):
        record[:, :, index] = densities.transpose(2, 0, 1)
    time = p.times() + p.transient_periods * p.period
    return [{"densities": {"time": time, "x": x.ravel(), "y": y.ravel()}} for x, y in record]


def segments(points: Sequence[Competing], rng: np.random.Generator) -> list[Tables]:
    periods, lengths, spectra = _periods(points, rng), snr.segment_lengths(points[0].periods), []
    for length in lengths:
        signal = np.concatenate([np.subtract(*next(periods)) ** 2 for _ in range(length)])
        spectra.append(snr.line_and_background(signal, length, points[0].period))
    return [
        {"segments": {"segment": np.arange(len(lengths)), "line": line, "background": background}}
        for line, background in np.transpose(spectra, (2, 1, 0))
    ]
