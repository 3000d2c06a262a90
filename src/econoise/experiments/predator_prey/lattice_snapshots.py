import numpy as np
from pydantic import NonNegativeInt

from econoise.experiments._grid import PLACE, stack_fields
from econoise.experiments.predator_prey._predator_prey import DENSITIES, RUNS, OnLattice, fate
from econoise.kit.experiments import Cost, Table, Tables, experiment, parameter


class Settings(OnLattice):
    times: tuple[NonNegativeInt, ...] = parameter((0, 46, 70, 88), "Steps observed.", seeds=False, min_length=1)
    every: int | None = parameter(None, "Also observe at this interval, up to the last time.", seeds=False, ge=1)
    keep_sites: bool = parameter(True, "Whether to store the sites, or only their statistics.", seeds=False)

    @property
    def regular_times(self) -> range:
        return range(0, max(self.times), self.every) if self.every else range(0)

    def cost(self) -> Cost:
        values, steps = self.keep_sites * self.size**2 * (len(self.times) + len(self.regular_times)), max(self.times)
        return Cost(self.seconds(steps) + 1e-7 * values, values + 12 * steps, self.memory(steps) + 100 * values)


@experiment(
    {
        "sites": Table(
            "The individuals on each site.",
            {**PLACE, "predator": "Number of predators.", "prey": "Number of prey."},
            "time",
            ("predator", "prey"),
        ),
        "occupancy": Table(
            "The share of sites that hold each species.",
            {"time": "Step.", "predator": "Share with a predator.", "prey": "Share with prey."},
            "time",
            ("predator", "prey"),
        ),
        "densities": DENSITIES,
        "runs": RUNS,
    }
)
def lattice_snapshots(p: Settings, rng: np.random.Generator) -> Tables:
    """The whole lattice at chosen steps."""
    from econoise.solvers.lattice.predator_prey import Lattice

    lattice, times, kept, shares = Lattice(*p.setup, rng), sorted({*p.times, *p.regular_times}), {}, []
    for time in times:
        lattice.advance_to(time)
        shares.append((lattice.occupation() > 0).mean((1, 2)))
        if p.keep_sites:
            kept[time] = lattice.occupation()
    predator, prey = lattice.densities()
    return {
        "sites": stack_fields(kept, ("predator", "prey"), p.size, np.uint16),
        "occupancy": {"time": np.array(times), **dict(zip(("predator", "prey"), np.transpose(shares), strict=True))},
        "densities": {"time": np.arange(predator.size), "predator": predator, "prey": prey},
        "runs": fate(predator),
    }
