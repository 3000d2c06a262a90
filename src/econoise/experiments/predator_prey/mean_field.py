from econoise.experiments.predator_prey._predator_prey import DENSITIES, MeanField
from econoise.kit.experiments import Cost, Tables, experiment, parameter, sample_times


class Settings(MeanField):
    duration: float = parameter(2000, "Time integrated.", gt=0)
    sample_interval: float = parameter(1, "Time between samples.", gt=0)

    def cost(self) -> Cost:
        samples = self.duration / self.sample_interval
        pieces = samples + 2 * self.duration / self.model.period
        steps = self.duration / self.model.longest_step(self.time_step)
        return Cost(7e-8 * (steps + 3 * pieces), 18 * samples, 100 * pieces + 200 * samples)


@experiment({"densities": DENSITIES})
def mean_field(p: Settings) -> Tables:
    """Predator–prey rate equations with a switching carrying capacity (Swailem and Täuber)."""
    from econoise.solvers.ode.mean_field import solve

    time = sample_times(p.duration, p.sample_interval)
    solution = solve(p.model, (p.initial_predator, p.initial_prey), time, p.time_step)
    return {"densities": {"time": time, "predator": solution.predator, "prey": solution.prey}}
