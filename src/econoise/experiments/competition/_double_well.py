"""Parameters of Valenti et al.'s model, in which β hops in a double well and the noise is coloured."""

from collections.abc import Iterator

import numpy as np

from econoise.arrays import Array
from econoise.experiments.competition._competition import Competing, Periodic
from econoise.kit.experiments import Cost, parameter
from econoise.models.competition import DoubleWell


class Hopping(Periodic):
    interaction_noise: float = parameter(1.78e-3, "Strength of the white noise on β.", "σ_β", ge=0)
    barrier: float = parameter(6.25e-3, "Height of the barrier.", "h", gt=0)
    half_width: float = parameter(0.05, "Distance from the barrier to each well.", "η", gt=0)
    offset: float = parameter(-0.01, "Place of the barrier, less 1.", "ρ", ge=-1, le=10)
    drive: float = parameter(0.1, "Amplitude of the periodic force on β.", "γ", ge=0)
    interaction_step: float = parameter(0.01, "Longest integration step for β; steep wells shorten it.", gt=0)

    @property
    def well(self) -> DoubleWell:
        return DoubleWell.of(vars(self))

    @property
    def well_step(self) -> float:
        """Short against the period, and against the curvature as far out as the force and the noise take β."""
        well, scatter = self.well, (self.interaction_noise / self.barrier / 2) ** 0.5
        steepness = well.top_curvature * (3 * (well.reach**2 + scatter) - 1)
        limit = min(0.1 / well.top_curvature, 0.65 / steepness, self.period / 1000)
        if self.interaction_noise:  # One kick must be small beside the range of β.
            limit = min(limit, 0.075 * self.half_width**2 * max(1, scatter / 8) / self.interaction_noise)
        return self.interaction_step if self.interaction_step <= limit * (1 + 1e-9) else limit

    def path(self, steps: int, rng: np.random.Generator) -> Iterator[Array]:
        """β's mean over each of `steps` parts of a period, a period at a time."""
        from econoise.solvers.sde.double_well import WellPath

        path = WellPath(self.well, self.interaction_noise, steps, self.well_step, rng)
        while True:
            yield path.next_period()

    def path_cost(self, periods: int) -> Cost:
        steps = self.period / self.well_step
        return Cost(9e-9 * steps * periods, 8 * self.periods * self.samples, 40 * steps)


class Coloured(Hopping, Competing):
    noise: float = parameter(1e-4, "Intensity of the noise on x and y; ⟨ξξ⟩ = 2σδ.", "σ", ge=0, le=1e30)
    correlation_time: float = parameter(20, "Correlation time of that noise; 0 is white.", "τ_c", ge=0, le=1e15)
    initial_density: float = parameter(1, "x(0) and y(0).", gt=0)

    def interaction_range(self) -> tuple[float, float]:
        well = self.well
        return well.centre - well.half_width * well.reach, well.centre + well.half_width * well.reach

    def interaction(self, rng: np.random.Generator) -> Iterator[Array]:
        return self.path(self.steps, rng)

    def colour(self) -> tuple[float, float]:
        return 2 * self.noise, self.correlation_time

    def cost(self) -> Cost:
        own, path = super().cost(), self.path_cost(self.periods + self.transient_periods)
        return own._replace(
            shared_seconds=own.shared_seconds + path.seconds, memory_bytes=own.memory_bytes + path.memory_bytes
        )
