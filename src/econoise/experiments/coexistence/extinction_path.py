from collections.abc import Sequence
from typing import Literal

from econoise.experiments.coexistence._coexistence import Coexisting
from econoise.experiments.general.network_extinction_path import TABLES, least_action
from econoise.kit.experiments import Cost, Tables, experiment, parameter


class Settings(Coexisting):
    payoff: float = parameter(2, "Payoff between species.", "μ", ge=1.001)
    frequency: float = parameter(0.2, "Angular frequency of the environment.", "ω", ge=0)
    lost: Literal["X1", "X2"] = parameter("X1", "The species that dies out.")
    iterations: int = parameter(400, "Most Chernykh–Stepanov iterations.", ge=1, le=100_000)

    def cost(self) -> Cost:
        return Cost(0.002, 16_000, shared_seconds=0.05 + 0.012 / (self.payoff - 1))


@experiment(TABLES, lanes=("frequency",))
def extinction_path(points: Sequence[Settings]) -> list[Tables]:
    """The most probable extinction of one of two coexisting species (Park et al.)."""
    p = points[0]
    return least_action(p.model.network(amplitude=1), p.lost, [point.frequency for point in points], p.iterations)
