from econoise.experiments.general._network import Reacting
from econoise.kit.experiments import SPECIES, Cost, Table, Tables, experiment, parameter, sample_times


class Settings(Reacting):
    duration: float = parameter(100, "Time integrated.", gt=0)
    sample_interval: float = parameter(1, "Time between samples.", gt=0)
    time_step: float = parameter(0.001, "Longest Runge–Kutta step.", gt=0)

    def cost(self) -> Cost:
        values = self.duration / self.sample_interval * (1 + len(self.species))
        work = self.duration / self.time_step * len(self.reactions) * len(self.species)
        return Cost(2e-8 * work, 8 * values, 50 * values)


@experiment({"abundances": Table("The abundances over time.", {"time": "Time.", SPECIES: "Abundance."}, "time")})
def network_rate_equations(p: Settings) -> Tables:
    """The deterministic rate equations of a reaction network."""
    from econoise.solvers.ode.rate_equations import solve

    network, time = p.network(), sample_times(p.duration, p.sample_interval)
    path = solve(network, network.start, time, p.time_step)
    return {"abundances": {"time": time, **dict(zip(p.species, path.T, strict=True))}}
