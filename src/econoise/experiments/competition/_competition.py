"""Parameters and runs shared by the experiments on two competing species."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from econoise.analysis import snr
from econoise.arrays import Array
from econoise.kit.experiments import Columns, Cost, Parameters, Table, parameter
from econoise.solvers.sde.noise import noise_step


class Periodic(Parameters):
    period: float = parameter(1000, "Period of the forcing.", "2π/ω0", gt=0)
    periods: int = parameter(4, "Periods recorded.", seeds=False, ge=1)
    sample_interval: float = parameter(4, "Longest time between samples.", seeds=False, gt=0)

    @property
    def samples(self) -> int:
        """In each period."""
        return max(16, math.ceil(self.period / self.longest_interval() - 1e-9))

    def longest_interval(self) -> float:
        return self.sample_interval

    def times(self) -> Array:
        return np.arange(self.periods * self.samples) * self.period / self.samples


class Competing(Periodic):
    noise: float
    growth: float = parameter(1, "Growth rate.", "μ", gt=0)
    capacity: float = parameter(1, "Density of a species on its own (Valenti's α).", gt=0)
    initial_density: float = parameter(0.5, "x(0) and y(0).", gt=0)
    calculus: Literal["ito", "stratonovich"] = parameter("ito", "How white noise is read.", seeds=False)
    time_step: float = parameter(0.1, "Longest integration step; fast rates or strong noise shorten it.", gt=0)
    transient_periods: int = parameter(0, "Periods dropped before the record.", seeds=False, ge=0)

    @cached_property
    def division(self) -> tuple[int, int]:
        """The samples and the steps in each period."""
        fastest = self.growth * self.capacity * (1 + max(1, *map(abs, self.interaction_range())))
        step = self.shortened(min(self.time_step, 0.25 / fastest, self.period / 64), 0.025)
        samples = self.samples
        return samples, samples * math.ceil(self.period / samples / step - 1e-9)

    @property
    def steps(self) -> int:
        return self.division[1]

    def shortened(self, time: float, variance: float) -> float:
        """`time`, halved until the noise adds no more than that variance to a logarithm in it."""
        strength, correlation_time = self.colour()
        if self.calculus == "ito" and not correlation_time:  # Above twice the growth rate both species just vanish.
            strength = min(strength, 4 * self.growth * self.capacity)
        while noise_step(strength, correlation_time, time, False).variance > variance:
            time /= 2
        return time

    def interaction_range(self) -> tuple[float, float]:
        """Between which the forcing moves β."""
        raise NotImplementedError

    def interaction(self, rng: np.random.Generator) -> Iterator[Array]:
        """β at each step, a period at a time."""
        raise NotImplementedError

    def colour(self) -> tuple[float, float]:
        """The strength of the white noise behind ζ, and the correlation time."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        (strength, correlation_time), step = self.colour(), self.period / self.steps
        kick = noise_step(strength, correlation_time, step, False)
        gathered = min(self.period * (self.periods + self.transient_periods), correlation_time / 2) / step
        if strength and kick.variance + gathered * (kick.memory * kick.kick) ** 2 < 1e-30:
            return [f"A noise of {self.noise:g} is so faint that rounding swallows much or all of it."]
        return []

    def cost(self) -> Cost:
        steps, values = self.steps * (self.periods + self.transient_periods), self.periods * self.samples
        return Cost(4e-9 * steps, 16 * values, 60 * self.steps + 180 * values, 4e-8 * steps)


class Resonating(Competing):
    """For the signal-to-noise ratio."""

    def longest_interval(self) -> float:
        """Samples must follow (x − y)², or its fast part would be folded into the background."""
        parting = max(abs(1 - beta) for beta in self.interaction_range())
        return self.shortened(min(self.sample_interval, 0.5 / max(parting, 0.1) / self.growth / self.capacity), 1)

    def cost(self) -> Cost:
        held = self.samples * min(self.periods, 2 * snr.SEGMENT_PERIODS)
        memory = 60 * self.steps + 20 * held + 40 * self.periods
        return super().cost()._replace(stored_bytes=16 + self.periods, memory_bytes=memory)


class Sine(Competing):
    """Vilar and Solé: β = 1 + ε + α sin ω0t, and white noise with ⟨ξξ⟩ = σδ."""

    noise: float = parameter(1e-6, "Strength of the white noise.", "σ", ge=0, le=1e15)
    offset: float = parameter(-0.01, "Mean of β − 1.", "ε", ge=-1, le=10)
    amplitude: float = parameter(0.05, "Amplitude of β.", "α", ge=0, le=10)

    def interaction_range(self) -> tuple[float, float]:
        return 1 + self.offset - self.amplitude, 1 + self.offset + self.amplitude

    def interaction(self, rng: np.random.Generator) -> Iterator[Array]:
        betas = 1 + self.offset + self.amplitude * np.sin(2 * np.pi * (np.arange(self.steps) + 0.5) / self.steps)
        while True:
            yield betas

    def colour(self) -> tuple[float, float]:
        return self.noise, 0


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
