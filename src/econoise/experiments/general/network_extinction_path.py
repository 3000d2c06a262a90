from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from econoise.experiments.general._network import Dying
from econoise.kit.experiments import SPECIES, Cost, Table, Tables, experiment, parameter
from econoise.models.network import Network


class Settings(Dying):
    iterations: int = parameter(400, "Most Chernykh–Stepanov iterations.", ge=1, le=100_000)

    @model_validator(mode="after")
    def _has_a_path(self) -> Self:
        from econoise.solvers.paths.steady_state import extinction_routes

        self.network().drive_frequency()
        extinction_routes(self.network(), self.extinction_of)
        if clash := [name for name in self.species if f"p_{name}" in self.species]:
            raise ValueError(f"species 'p_{clash[0]}' would clash with the momentum of {clash[0]!r}; rename it")
        return self

    def cost(self) -> Cost:
        return Cost(0.2, 16_000)


TABLES = {
    "action": Table(
        "The action of the most probable path.",
        {
            "action": "S0; the mean time to extinction grows as exp(S0).",
            "log_susceptibility": "χ_S: the most by which the periodic rates lower the action, to first order. "
            "It is per unit ε in `extinction_path`, and at the given amplitudes for a network.",
            "energy_error": "Largest |H| on the path, relative to the largest |q·dp/dt|.",
        },
        y=("action", "log_susceptibility"),
    ),
    "path": Table(
        "The path.", {"time": "Time, from an arbitrary origin.", SPECIES: "Abundance q.", f"p_{SPECIES}": "Momentum p."}
    ),
}


def least_action(network: Network, target: str, frequencies: Sequence[float], iterations: int) -> list[Tables]:
    """The tables at each frequency of the network's periodic rates."""
    from econoise.solvers.paths.instanton import extinction_path
    from econoise.solvers.paths.steady_state import extinction_routes

    paths = [extinction_path(network, route, iterations) for route in extinction_routes(network, target)]
    path = min(paths, key=lambda path: path.action)
    kept = np.unique(np.linspace(0, path.time.size - 1, 800).astype(int))
    columns = {"time": path.time[kept]}
    for prefix, values in (("", path.q), ("p_", path.p)):
        columns |= {prefix + name: values[kept, i] for i, name in enumerate(network.species)}
    fixed = {"action": path.action, "energy_error": path.energy_error}
    return [
        {"action": {**fixed, "log_susceptibility": path.action_change(frequency)}, "path": columns}
        for frequency in frequencies
    ]


@experiment(TABLES)
def network_extinction_path(p: Settings) -> Tables:
    """The most probable path to extinction of one or two species, and its action."""
    network = p.network()
    return least_action(network, p.extinction_of, [network.drive_frequency()], p.iterations)[0]
