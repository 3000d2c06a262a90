"""Parameters of Swailem and Täuber's model, as rate equations and on the lattice."""

from typing import Literal, Self

from pydantic import model_validator

from econoise.arrays import Array
from econoise.kit.experiments import Columns, Cost, Parameters, Table, parameter
from econoise.models.predator_prey import PredatorPrey

_LOW = "Time at the low capacity, which comes first; 50 unless `period` is given."
_HIGH = "Time at the high capacity; 50 unless `period` is given."
_PERIOD = "In place of the two times: their sum, split equally."


class Switching(Parameters):
    @model_validator(mode="after")
    def _one_way_to_give_the_period(self) -> Self:
        values = dict(self)
        if values["period"] and (values["time_low"] or values["time_high"]):
            raise ValueError("give either period, or time_low and time_high")
        return self

    @property
    def model(self) -> PredatorPrey:
        return PredatorPrey.of(dict(self))


class MeanField(Switching):
    prey_birth: float = parameter(0.1, "Birth rate of prey.", "σ", ge=0)
    predator_death: float = parameter(0.1, "Death rate of predators.", "μ", ge=0)
    predation: float = parameter(0.1, "Predation rate.", "λ", ge=0)
    capacity_low: float = parameter(1, "Carrying capacity in the first season.", "K−", gt=0)
    capacity_high: float = parameter(10, "Carrying capacity in the second season.", "K+", gt=0)
    time_low: float | None = parameter(None, _LOW, "T−", gt=0)
    time_high: float | None = parameter(None, _HIGH, "T+", gt=0)
    period: float | None = parameter(None, _PERIOD, "T_k", gt=0)
    initial_predator: float = parameter(0.5, "Predator density at time 0.", ge=0)
    initial_prey: float = parameter(0.5, "Prey density at time 0.", ge=0)
    time_step: float = parameter(0.01, "Longest Runge–Kutta step; fast rates shorten it.", gt=0)


class OnLattice(Switching):
    size: int = parameter(256, "Sites along each side.", "L", ge=2, le=16384)
    prey_birth: float = parameter(0.1, "Probability of a prey birth, per attempt.", "σ", ge=0, le=1)
    predator_death: float = parameter(0.1, "Probability of a predator death, per attempt.", "μ", ge=0, le=1)
    predation: float = parameter(0.1, "Probability that each exposed prey is eaten.", "λ", ge=0, le=1)
    capacity_low: int = parameter(1, "Capacity of a site in the first season.", "K−", ge=1, le=65535)
    capacity_high: int = parameter(10, "Capacity of a site in the second season.", "K+", ge=1, le=65535)
    time_low: int | None = parameter(None, _LOW, "T−", ge=1)
    time_high: int | None = parameter(None, _HIGH, "T+", ge=1)
    period: int | None = parameter(None, _PERIOD, "T_k", ge=2, multiple_of=2)
    initial_density: float = parameter(0.25, "Individuals of each species per site at time 0.", ge=0, le=30000)
    excess: Literal["keep", "cull"] = parameter("keep", "What becomes of individuals above a lowered capacity.")

    def remarks(self) -> list[str]:
        said = [
            f"{name} = {value:g} is close to the lattice's resolution, and may be off by {2.0**-bits:.1e}. "
            "network_lattice takes any rate."
            for name, bits in (("prey_birth", 26), ("predator_death", 26), ("predation", 32))
            if 0 < (value := getattr(self, name)) < 1000 * 2.0**-bits
        ]
        if self.initial_density and not round(self.initial_density * self.size**2):
            said.append(f"The lattice is empty: initial_density = {self.initial_density:g} rounds to no individual.")
        return said

    def cost_of(self, steps: float, stored: float, seconds: float = 0, held: float = 0) -> Cost:
        """With the `seconds` and the bytes `held` that watching the run takes.

        A step draws about as many sites as there are, times the individuals on an occupied one. Points whose sites
        fit a byte share those draws.
        """
        most, area = max(self.capacity_low, self.capacity_high), self.size**2
        usual = 1.5 + 6 * self.predation + self.predator_death / max(self.predation, 1e-9)
        crowd = max(min(most, usual), self.initial_density)
        draws, memory = steps * area * crowd, 70 * area + 100 * steps + held
        seconds += 2e-3 + 2e-6 * steps
        if most >= 16:
            return Cost(seconds + 1.5e-8 * draws, stored, memory)
        return Cost(seconds + 6e-10 * draws, stored, memory, shared_seconds=3e-9 * draws)


DENSITIES = Table(
    "The densities over time.",
    {"time": "Time; on the lattice, Monte Carlo steps.", "predator": "Predator density.", "prey": "Prey density."},
    "time",
    ("predator", "prey"),
)
RUNS = Table(
    "The fate of each run's predators.",
    {"survived": "Whether any were left at the end.", "last_seen": "The last step at which there were any."},
)


def fate(predator: Array) -> Columns:
    return {"survived": predator[-1] > 0, "last_seen": max(0, int((predator > 0).sum()) - 1)}
