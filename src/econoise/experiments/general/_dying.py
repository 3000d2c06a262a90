"""Parameters of the methods that count individuals, and of those that wait for an extinction."""

from typing import ClassVar

from econoise.experiments.general._model import Modelled
from econoise.kit.experiments import parameter
from econoise.models.model import Model
from econoise.models.target import Target


class Counted(Modelled):
    def check(self, model: Model) -> None:
        super().check(model)
        model.counts()


class Dying(Counted):
    RESERVED: ClassVar[frozenset[str]] = Counted.RESERVED | {"any", "all", "censored", "probability"}

    extinction_of: str | tuple[str, ...] = parameter(
        "any",
        "Whose loss counts: one species, all in a list, `any` species, or `all`.",
        seeds=False,
        allowed="a species, a list of species, any or all",
    )

    def target(self) -> Target:
        return Target.of(self.extinction_of, tuple(self.species))

    def check(self, model: Model) -> None:
        super().check(model)
        if self.target().lost(model.counts()):
            raise ValueError("the network is extinct from the start; raise the count or change extinction_of")
