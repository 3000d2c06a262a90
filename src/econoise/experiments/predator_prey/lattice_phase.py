import numpy as np

from econoise.experiments._grid import PLACE, stack_fields
from econoise.experiments.predator_prey._predator_prey import RUNS, OnLattice, fate
from econoise.kit.experiments import Cost, Table, Tables, experiment, parameter


class Settings(OnLattice):
    transient: int = parameter(600, "Steps dropped.", seeds=False, ge=0)
    cycles: int = parameter(6, "Double periods recorded.", seeds=False, ge=2)

    @property
    def steps(self) -> int:
        return self.transient + 2 * self.cycles * int(self.model.period)

    def cost(self) -> Cost:
        return Cost(1.1 * self.seconds(self.steps), 9 * self.size**2, self.cycles * self.memory(self.steps))


@experiment(
    {
        "sites": Table(
            "The Fourier component of each site's predators at twice the switching period.",
            {**PLACE, "amplitude": "Its amplitude.", "phase": "Its phase in radians."},
            "time",
            ("phase", "amplitude"),
        ),
        "spectrum": Table(
            "The predators' spectrum on a site, and that of their lattice mean, near twice the period.",
            {
                "periods": "Period of the component, in switching periods.",
                "local": "Mean over sites of the squared amplitude.",
                "overall": "Squared amplitude of the lattice mean.",
            },
        ),
        "runs": RUNS,
    }
)
def lattice_phase(p: Settings, rng: np.random.Generator) -> Tables:
    """Whether, and in which phase, each site of the lattice oscillates at twice the switching period."""
    from econoise.solvers.lattice.predator_prey import Lattice

    lattice, length = Lattice(*p.setup, rng), p.steps - p.transient
    harmonics = np.arange(1, 2 * p.cycles + 1)
    sums = np.zeros((harmonics.size, 2, p.size, p.size), np.float32)
    for time in range(p.transient, p.steps):
        lattice.advance_to(time)
        predators = lattice.occupation()[0].astype(np.float32)
        for harmonic, (cosine, sine) in zip(harmonics, sums, strict=True):
            angle = 2 * np.pi * harmonic * time / length
            cosine += np.float32(2 * np.cos(angle) / length) * predators
            sine += np.float32(2 * np.sin(angle) / length) * predators
    doubled = sums[p.cycles - 1]
    field = np.stack([np.hypot(*doubled), np.arctan2(doubled[1], doubled[0])])
    return {
        "sites": stack_fields({p.transient: field}, ("amplitude", "phase"), p.size, np.float32),
        "spectrum": {
            "periods": 2 * p.cycles / harmonics,
            "local": (sums**2).mean((2, 3), dtype=float).sum(1),
            "overall": (sums.mean((2, 3), dtype=float) ** 2).sum(1),
        },
        "runs": fate(lattice.densities()[0]),
    }
