import numpy as np
from pydantic import NonNegativeInt

from econoise.experiments._base import Cost, Table, Tables, experiment, parameter
from econoise.experiments._predator_prey import DENSITIES, RUNS, OnLattice, fate


class Settings(OnLattice):
    origins: tuple[NonNegativeInt, ...] = parameter(
        (1000,), "Steps at which space is correlated; time is from the earliest.", "t0", seeds=False, min_length=1
    )
    lags: int = parameter(100, "Longest time lag.", seeds=False, ge=1)
    distances: int = parameter(64, "Longest distance, if half the size allows.", seeds=False, ge=1)

    @property
    def steps(self) -> int:
        return max(min(self.origins) + self.lags, *self.origins)

    def cost(self) -> Cost:
        stored = 24 * (self.lags + self.distances * len(self.origins)) + 12 * self.lags
        return Cost(self.seconds(self.steps) + 5e-9 * self.lags * self.size**2, stored, 2 * self.memory(self.steps))


@experiment(
    {
        "in_time": Table(
            "On-site products over time, averaged over sites. a is the predator and b the prey. Subtracting the "
            "product of the ensemble's mean densities gives the connected correlation.",
            {"lag": "t − t0.", "aa": "⟨a(t) a(t0)⟩.", "ab": "⟨a(t) b(t0)⟩.", "bb": "⟨b(t) b(t0)⟩."},
            "lag",
            ("aa", "ab", "bb"),
        ),
        "in_space": Table(
            "Equal-time products, averaged over sites and the four lattice directions.",
            {"origin": "t0.", "distance": "x.", "aa": "⟨a(x) a(0)⟩.", "ab": "⟨a(x) b(0)⟩.", "bb": "⟨b(x) b(0)⟩."},
        ),
        "densities": DENSITIES,
        "runs": RUNS,
    }
)
def lattice_correlations(p: Settings, rng: np.random.Generator) -> Tables:
    """Time and space correlations on the lattice."""
    from econoise.analysis.correlations import on_site_products, spatial_products
    from econoise.solvers.lattice import Lattice

    lattice, origins = Lattice(*p.setup, rng), np.unique(p.origins)
    lattice.advance_to(origins[0])
    first, distances = lattice.occupation(), np.arange(min(p.distances, p.size // 2) + 1)
    over_time, over_space = [], []
    for time in np.union1d(origins, origins[0] + np.arange(p.lags + 1)):
        lattice.advance_to(time)
        a, b = now = lattice.occupation()
        if time <= origins[0] + p.lags:
            over_time.append(on_site_products(first, now)[np.triu_indices(2)])
        if time in origins:
            over_space.append([spatial_products(*pair)[distances] for pair in ((a, a), (a, b), (b, b))])
    predator, prey = lattice.densities()[:, origins[0] :]
    pairs = ("aa", "ab", "bb")
    return {
        "in_time": {"lag": np.arange(p.lags + 1), **dict(zip(pairs, np.transpose(over_time), strict=True))},
        "in_space": {
            "origin": np.repeat(origins, distances.size),
            "distance": np.tile(distances, origins.size),
            **dict(zip(pairs, np.hstack(over_space), strict=True)),
        },
        "densities": {"time": np.arange(origins[0], p.steps + 1), "predator": predator, "prey": prey},
        "runs": fate(lattice.densities()[0]),
    }
