import numpy as np

from econoise.analysis.estimates import censored_mean
from econoise.errors import ComputationError
from econoise.experiments.general._network import Dying, Simulated
from econoise.kit.experiments import SPECIES, Columns, Cost, Parameters, Table, Tables, experiment, parameter
from econoise.models.network import Network

_PILOT_SECONDS = 0.01


class Settings(Dying, Simulated):
    duration: float = parameter(1e4, "Time after which a run is censored.", seeds=False, gt=0)

    def cost(self) -> Cost:
        """A generous time limit says little about the cost, so a few short pilot runs look for early deaths."""
        from econoise.solvers.jump.gillespie import simulate

        pace, rng = self.seconds_per_time(), np.random.default_rng(0)
        horizon = np.array([min(self.duration, _PILOT_SECONDS / max(pace, 1e-300))])
        try:
            pilots = [
                simulate(self.network(), horizon, self.population_limit, rng, self.extinction_of) for _ in range(4)
            ]
        except ComputationError:
            return Cost(1, 16)  # It explodes, as the study itself will report.
        lifetime = censored_mean(np.array([run.time for run in pilots]), ~np.array([run.extinct for run in pilots]))
        return Cost(3e-4 + min(self.duration, lifetime.value) * pace, 16)


def _summarise(_: Parameters, passages: Columns) -> Columns:
    time, censored = passages["time"], passages["censored"]
    value, error = censored_mean(time, censored)
    if len(time) > 1 and not censored.any():
        error = time.std(ddof=1) / np.sqrt(len(time))
    return {"mean_time": value, "mean_time_error": error, "runs": len(time), "censored_runs": int(censored.sum())}


TABLES = {
    "passages": Table(
        "How each run ended.",
        {
            "time": "Time of extinction, or the time limit.",
            "censored": "Whether the run reached the limit alive.",
            SPECIES: "Count at the end.",
        },
        y=("time",),
    ),
    "extinction_time": Table(
        "The mean over all runs. If some are censored, it assumes exponential waiting times.",
        {
            "mean_time": "Total time over the number of extinctions; infinite if there were none.",
            "mean_time_error": "Standard error.",
            "runs": "Runs made.",
            "censored_runs": "Runs that reached the limit alive.",
        },
        source="passages",
        summarise=_summarise,
    ),
}


def passage(network: Network, target: str, duration: float, limit: float, rng: np.random.Generator) -> Tables:
    from econoise.solvers.jump.gillespie import simulate

    run = simulate(network, np.array([duration]), limit, rng, until=target)
    final = dict(zip(network.species, run.final, strict=True))
    return {"passages": {"time": run.time, "censored": not run.extinct, **final}}


@experiment(TABLES)
def network_extinction_runs(p: Settings, rng: np.random.Generator) -> Tables:
    """First-passage times to extinction of a reaction network, by exact simulation."""
    return passage(p.network(), p.extinction_of, p.duration, p.population_limit, rng)
