"""Parameters and runs shared by the experiments on two competing species."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from econoise.analysis import snr
from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.kit.experiments import Columns, Cost, Parameters, Table, Tables, parameter


class Periodic(Parameters):
    period: float = parameter(1000, "Period of the forcing.", "2π/ω0", gt=0)
    periods: int = parameter(4, "Periods recorded.", seeds=False, ge=1)
    sample_interval: float = parameter(4, "Longest time between samples.", seeds=False, gt=0)

    @property
    def samples(self) -> int:
        """In each period."""
        return max(16, math.ceil(self.period / self.sample_interval - 1e-9))

    def times(self) -> Array:
        return np.arange(self.periods * self.samples) * self.period / self.samples


class Competing(Periodic):
    noise: float
    growth: float = parameter(1, "Growth rate.", "μ", gt=0)
    capacity: float = parameter(1, "Density of a species on its own (Valenti's α).", gt=0)
    initial_density: float = parameter(0.5, "x(0) and y(0).", gt=0)
    calculus: Literal["ito", "stratonovich"] = parameter("ito", "How white noise is read.", seeds=False)
    time_step: float = parameter(0.1, "Longest integration step.", gt=0)
    transient_periods: int = parameter(0, "Periods dropped before the record.", seeds=False, ge=0)

    @model_validator(mode="after")
    def _stable(self) -> Self:
        if self.time_step * self.growth * self.capacity > 0.5:
            raise ValueError(f"time_step must be at most {0.5 / self.growth / self.capacity:g} at this growth")
        return self

    @property
    def steps(self) -> int:
        """In each period."""
        return self.samples * math.ceil(self.period / self.samples / self.time_step - 1e-9)

    def interaction(self, rng: np.random.Generator) -> Iterator[Array]:
        """β at each step, a period at a time."""
        raise NotImplementedError

    def colour(self) -> tuple[float, float]:
        """The strength of the white noise behind ζ, and the correlation time."""
        raise NotImplementedError

    def cost(self) -> Cost:
        steps = self.steps * (self.periods + self.transient_periods)
        held = self.samples * min(self.periods, 2 * snr.SEGMENT_PERIODS)
        return Cost(4e-9 * steps, 16 * self.periods * self.samples, 50 * self.steps + 50 * held, 4e-8 * steps)


class Sine(Competing):
    """Vilar and Solé: β = 1 + ε + α sin ω0t, and white noise with ⟨ξξ⟩ = σδ."""

    noise: float = parameter(1e-6, "Strength of the white noise.", "σ", ge=0, le=1e15)
    offset: float = parameter(-0.01, "Mean of β − 1.", "ε", ge=-1, le=10)
    amplitude: float = parameter(0.05, "Amplitude of β.", "α", ge=0, le=10)

    def interaction(self, rng: np.random.Generator) -> Iterator[Array]:
        betas = 1 + self.offset + self.amplitude * np.sin(2 * np.pi * (np.arange(self.steps) + 0.5) / self.steps)
        while True:
            yield betas

    def colour(self) -> tuple[float, float]:
        return self.noise, 0


def _periods(points: Sequence[Competing], rng: np.random.Generator) -> Iterator[Array]:
    """The recorded periods, each indexed by species, sample and point."""
    from econoise.solvers.sde.competition import Competition
    from econoise.solvers.sde.noise import noise_step

    p, (interaction_rng, noise_rng) = points[0], rng.spawn(2)
    step = p.period / p.steps
    noises = [noise_step(*point.colour(), step, p.calculus == "ito") for point in points]
    paths = Competition(noises, p.growth, p.capacity, p.initial_density, step, noise_rng)
    for index, betas in zip(range(-p.transient_periods, p.periods), p.interaction(interaction_rng), strict=False):
        densities = paths.advance(betas, p.samples)
        if (limited := paths.limited_share()).max() > 0.01:
            raise ComputationError(
                f"At noise={points[int(limited.argmax())].noise:g} the densities outgrew the step. Lower time_step."
            )
        if index >= 0:
            yield densities


def traces(points: Sequence[Competing], rng: np.random.Generator) -> list[Tables]:
    x, y = np.concatenate(list(_periods(points, rng)), axis=1)
    time = points[0].times() + points[0].transient_periods * points[0].period
    return [{"densities": {"time": time, "x": x[:, k], "y": y[:, k]}} for k in range(len(points))]


def segments(points: Sequence[Competing], rng: np.random.Generator) -> list[Tables]:
    periods, lengths, spectra = _periods(points, rng), snr.segment_lengths(points[0].periods), []
    for length in lengths:
        signal = np.concatenate([np.subtract(*next(periods)) ** 2 for _ in range(length)])
        spectra.append(snr.line_and_background(signal, length, points[0].period))
    return [
        {"segments": {"segment": np.arange(len(lengths)), "line": line, "background": background}}
        for line, background in np.transpose(spectra, (2, 1, 0))
    ]


def _ratio(p: Competing, table: Columns) -> Columns:
    bins = 2 * snr.side_bins(min(snr.segment_lengths(p.periods)))
    value, error = snr.ratio(table["replicate"], table["line"], table["background"], bins)
    return {"snr": value, "snr_error": error}


DENSITIES = Table(
    "The two densities.", {"time": "Time.", "x": "Density of one species.", "y": "Of the other."}, "time", ("x", "y")
)
SNR = Table(
    "The signal-to-noise ratio of (x − y)² at the forcing frequency, over all runs.",
    {"snr": "Weight of the line over the background density; linear, not dB.", "snr_error": "Standard error."},
    y=("snr",),
    source="segments",
    summarise=_ratio,
)
SEGMENTS = Table(
    "The spectrum of (x − y)² in each segment of about 16 periods.",
    {"segment": "Index.", "line": "Weight S of the line at ω0.", "background": "Spectral density Q beside it."},
)
