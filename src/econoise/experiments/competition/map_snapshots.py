import numpy as np
from pydantic import NonNegativeInt

from econoise.errors import ComputationError
from econoise.experiments._grid import PLACE, stack_fields
from econoise.kit.experiments import Cost, Parameters, Table, Tables, experiment, parameter

_STRETCH = 100_000
"""Steps made at a time, which bounds the memory."""


class Settings(Parameters):
    size: int = parameter(200, "Sites along each side.", ge=3, le=16384)
    noise: float = parameter(1e-8, "Variance of the multiplicative noise.", "σ", seeds=False, ge=0, le=1)
    growth: float = parameter(2, "Growth factor.", "μ", gt=0, le=4)
    diffusion: float = parameter(0.05, "Coupling to each neighbour.", "D", ge=0, le=0.25)
    offset: float = parameter(-0.01, "Mean of β − 1.", "ε", seeds=False, ge=-1, le=10)
    amplitude: float = parameter(0.1, "Amplitude of β.", "α", seeds=False, ge=0, le=10)
    period: float = parameter(1000, "Period of β = 1 + ε + α cos ω0n.", "2π/ω0", gt=0)
    initial_high: float = parameter(0.4, "x and y start uniform between 0 and this.", gt=0, le=1)
    times: tuple[NonNegativeInt, ...] = parameter((250, 1250), "Steps observed.", "n", seeds=False, min_length=1)
    keep_fields: bool = parameter(True, "Whether to store the fields, or only their statistics.", seeds=False)

    def invades(self) -> bool:
        """Whether a rare species grows, over a period, beside the other at its fixed point."""
        beta = 1 + self.offset + self.amplitude * np.cos(np.linspace(0, np.pi, 100))
        return 1 < self.growth < 3 and np.log(np.abs(self.growth - beta * (self.growth - 1)) + 1e-300).mean() > 0

    def cost(self) -> Cost:
        values = self.size**2 * len(self.times) * self.keep_fields
        return Cost(6e-9 * self.size**2 * max(self.times), 16 * values, 100 * self.size**2 + 150 * values)


@experiment(
    {
        "fields": Table(
            "The densities at each site.", {**PLACE, "x": "One species.", "y": "The other."}, "time", ("x",)
        ),
        "patterns": Table(
            "Statistics of each snapshot.",
            {
                "time": "Step.",
                "mean": "Mean of x over sites.",
                "contrast": "Standard deviation of x over sites.",
                "domain_size": "Mean distance between sign changes of x − y.",
                "x_share": "Share of the sites at which x exceeds y.",
            },
            "time",
            ("contrast", "domain_size"),
        ),
    }
)
def map_snapshots(p: Settings, rng: np.random.Generator) -> Tables:
    """Two competitors on a noisy coupled map lattice (Vilar and Solé)."""
    from econoise.analysis.correlations import domain_size
    from econoise.solvers.lattice.coupled_map import SMALLEST, CoupledMap

    lattice = CoupledMap(rng.uniform(0, p.initial_high, (2, p.size, p.size)), p.growth, p.noise, p.diffusion, rng)
    times, kept, statistics = np.unique(p.times), {}, []
    for start, time in zip([0, *times], times, strict=False):
        for first in range(start, time or 1, _STRETCH):
            steps = np.arange(first, min(first + _STRETCH, time))
            x, y = lattice.advance(1 + p.offset + p.amplitude * np.cos(2 * np.pi * steps / p.period))
        if x.any() != y.any() and p.invades():
            raise ComputationError(
                f"A species fell below {SMALLEST:g} everywhere, and was lost although it would come back. Lower "
                "the period or the amplitude."
            )
        statistics.append((x.mean(), x.std(), domain_size(x - y), np.mean(x > y)))
        if p.keep_fields:
            kept[time] = np.stack([x, y])
    mean, contrast, domains, share = np.transpose(statistics)
    return {
        "fields": stack_fields(kept, ("x", "y"), p.size, np.float64),
        "patterns": {"time": times, "mean": mean, "contrast": contrast, "domain_size": domains, "x_share": share},
    }
