"""Parameters of Park, Kim and Park's model."""

from typing import Self

from pydantic import model_validator

from econoise.kit.experiments import Parameters, parameter
from econoise.models.coexistence import Coexistence


class Coexisting(Parameters):
    birth: float = parameter(0.6, "Birth rate.", "λ_b", gt=0)
    death: float = parameter(0.1, "Rate of spontaneous death.", "λ_d", ge=0)
    payoff: float = parameter(2, "Payoff between species; the higher, the weaker their competition.", "μ", gt=1)
    system_size: float = parameter(2000, "Scale of the population.", "M", ge=1, le=1e12)

    @model_validator(mode="after")
    def _viable(self) -> Self:
        if self.birth <= self.death:
            raise ValueError(f"birth must be greater than death ({self.death:g}), or there is no stable state")
        return self

    @property
    def model(self) -> Coexistence:
        return Coexistence.of(dict(self))


class Driven(Coexisting):
    frequency: float = parameter(0.2, "Angular frequency of the environment.", "ω", gt=0)
    amplitude: float = parameter(0, "Amplitude of the payoff.", "ε", ge=0)

    @model_validator(mode="after")
    def _positive_payoff(self) -> Self:
        if self.amplitude >= self.payoff:
            raise ValueError(f"amplitude must be less than payoff ({self.payoff:g}), or a rate is negative")
        return self
