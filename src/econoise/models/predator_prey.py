"""Predators a and prey b under a switching carrying capacity.

    da/dt = −μ a + λ a b,    db/dt = σ b (1 − (a + b)/K(t)) − λ a b

Swailem and Täuber, Phys. Rev. E 107, 064144 (2023); equation numbers are theirs.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from econoise.arrays import Array


@dataclass(frozen=True)
class PredatorPrey:
    """On the lattice the three rates are probabilities per attempt. K starts at its low value."""

    prey_birth: float
    predator_death: float
    predation: float
    capacity_low: float
    capacity_high: float
    time_low: float
    time_high: float

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> Self:
        """From an experiment's parameters, in which `period` may stand for two equal times."""
        half = (parameters["period"] or 100) / 2
        values = {field.name: parameters[field.name] for field in fields(cls)}
        return cls(**{name: half if value is None else value for name, value in values.items()})

    @property
    def period(self) -> float:
        return self.time_low + self.time_high

    def capacity(self, time: Array | float) -> Array:
        return np.where(np.mod(time, self.period) < self.time_low, self.capacity_low, self.capacity_high)

    def coexistence(self, capacity: float) -> tuple[float, float]:
        """The stationary (a, b) at a fixed capacity (Eq. 4)."""
        sigma, mu, lam = self.prey_birth, self.predator_death, self.predation
        return sigma / lam * (lam * capacity - mu) / (lam * capacity + sigma), mu / lam

    @property
    def harmonic_capacity(self) -> float:
        """K̄, the equivalent fixed capacity for fast, symmetric switching."""
        return 2 / (1 / self.capacity_low + 1 / self.capacity_high)

    @property
    def slow_capacity(self) -> float:
        """K*, the equivalent fixed capacity for slow, symmetric switching (Eq. 9)."""
        low, high, ratio = self.capacity_low, self.capacity_high, self.prey_birth / self.predation
        return (2 * low * high + (low + high) * ratio) / (low + high + 2 * ratio)

    @property
    def intrinsic_period(self) -> float:
        """τ, the period of the damped oscillation at K̄ (Eq. 6); NaN if there is none."""
        sigma, mu, reach = self.prey_birth, self.predator_death, self.predation * self.harmonic_capacity
        excess = 4 * reach / sigma * (reach / mu - 1) - 1
        return 4 * math.pi * reach / (sigma * mu * math.sqrt(excess)) if excess > 0 else math.nan

    @property
    def relaxation_rate(self) -> float:
        """That of the slowest approach to the steady state, at the capacity that fast switching amounts to."""
        sigma, mu, lam = self.prey_birth, self.predator_death, self.predation
        capacity = self.period / (self.time_low / self.capacity_low + self.time_high / self.capacity_high)
        if lam * capacity <= mu or not sigma * mu:
            return max(0, min(sigma, mu - lam * capacity))
        damping, squared_frequency = sigma * mu / (2 * lam * capacity), sigma * mu * (1 - mu / (lam * capacity))
        return damping - math.sqrt(max(0, damping**2 - squared_frequency))

    @property
    def invasion_rate(self) -> float:
        """The growth rate of rare predators, over a cycle of the prey alone. It needs a positive σ."""
        sigma, low, high = self.prey_birth, self.capacity_low, self.capacity_high
        # 1/b relaxes towards 1/K at the rate σ, and over a season ∫b dt = K (T − Δ ln b / σ).
        lost_low, lost_high, lost = (-math.expm1(-sigma * t) for t in (self.time_low, self.time_high, self.period))
        after_low = (lost_low / low + (1 - lost_low) * lost_high / high) / lost
        after_high = (lost_high / high + (1 - lost_high) * lost_low / low) / lost
        rise = math.log(after_low / after_high) / sigma
        prey = (low * (self.time_low + rise) + high * (self.time_high - rise)) / self.period
        return self.predation * prey - self.predator_death

    def longest_step(self, time_step: float) -> float:
        """Short enough for the swings about the steady state, which are slower than the faster of σ and μ."""
        return min(time_step, 0.02 / max(self.prey_birth, self.predator_death, 1e-300))

    @property
    def fast_slope(self) -> float:
        """α, the slope of the prey's sawtooth under fast switching (Eq. 18)."""
        sigma, mu, lam = self.prey_birth, self.predator_death, self.predation
        low, high = self.capacity_low, self.capacity_high
        return mu * sigma / lam * (mu + sigma) * (high - low) / (2 * lam * low * high + sigma * (low + high))

    def fast_solution(self, time: Array) -> tuple[Array, Array]:
        """The approximate (a, b) under fast switching (Eqs. 11, 13 and 16)."""
        predator, prey = self.coexistence(self.harmonic_capacity)
        half = self.period / 2
        sign = np.where(np.mod(time, self.period) < half, -1, 1)
        since_switch = np.mod(time, half)
        growth = sign * self.predation * self.fast_slope * since_switch * (since_switch - half) / 2
        return predator * np.exp(growth), prey + sign * self.fast_slope * (since_switch - half / 2)
