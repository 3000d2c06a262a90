import math

from econoise.experiments.coexistence._coexistence import Driven
from econoise.experiments.general.network_extinction_time import TABLES, cost_of_states, exact_times
from econoise.kit.experiments import Cost, Tables, experiment, parameter


class Settings(Driven):
    system_size: float = parameter(100, "Scale of the population.", "M", ge=1, le=1e12)

    def cost(self) -> Cost:
        alone = self.model.growth * self.system_size
        return cost_of_states((alone + 5.5 * math.sqrt(alone) + 8) ** 2, self.amplitude > 0)


@experiment(TABLES)
def extinction_time(p: Settings) -> Tables:
    """The exact mean time until one of two coexisting species is lost (Park et al.'s model)."""
    return exact_times(p.network(), "any")
