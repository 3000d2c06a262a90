import math
from typing import Any

import numpy as np

from econoise.experiments.general._dying import Dying
from econoise.experiments.general._simulated import Simulated
from econoise.kit.experiments import Columns, Cost, Table, Tables, experiment, parameter
from econoise.models import forcing
from econoise.models.expression import Expr
from econoise.models.model import Model
from econoise.models.scope import under
from econoise.solvers.jump.effort import effort, lasts

_FEWEST_PATHS = 10
_SHARED_ERROR = 0.01
"""For the bias of a finite number of walkers and a finite start-up, which more replicates do not lessen."""


class Settings(Dying, Simulated):
    progress: str | None = parameter(
        None,
        "What to split along; it may rise or fall towards extinction. By default, the share that is left.",
        allowed="an expression",
    )
    effort: float = parameter(1, "A factor on the work of each replicate.", ge=0.01, le=1e4)

    def coordinate(self, model: Model) -> Expr | None:
        with under("progress"):
            return None if self.progress is None else model.expression(self.progress)

    def check(self, model: Model) -> None:
        super().check(model)
        forcing.period(model)
        self.coordinate(model)
        if not lasts(model):
            raise ValueError(
                "these reactions use up what they need, so no state recurs and there is no rare extinction to "
                "split for; use network_extinction_runs or network_extinction_time"
            )

    def cost(self) -> Cost:
        model = self.model()
        seconds = min(max(effort(model, self.limit(model)).individuals / 50, 0.5), 10)
        return Cost(seconds * self.effort, 40, 3e7 + 2e5 * (20 + len(model.start)) * math.sqrt(self.effort))


def _pooled(estimates: Columns) -> tuple[float, float, float, bool]:
    """The mean rate, its relative error, the paths behind it, and whether it stood still."""
    rates, count = estimates["rate"], len(estimates["rate"])
    if not rates.any():
        return 0.0, math.nan, 0.0, False
    shares = rates / rates.sum()
    error = math.sqrt(count) * shares.std(ddof=1) if count > 1 else math.nan
    paths = 1 / (shares**2 / np.maximum(estimates["paths"], 1)).sum()
    paths = min(paths, 1 / error**2) if count > 3 and error else paths
    steady = abs(shares @ estimates["drift"]) < 0.05 + 4 / math.sqrt(paths)
    return rates.mean(), error, paths, steady and estimates["settled"].mean() > 0.75


def _summarise(_: Any, estimates: Columns) -> Columns:
    rate, error, paths, steady = _pooled(estimates)
    time = 1 / rate if steady and paths >= _FEWEST_PATHS else math.nan
    return {"mean_time": time, "mean_time_error": time * math.hypot(error, _SHARED_ERROR), "paths": paths}


def _doubts(_: Any, estimates: Columns) -> Columns:
    rate, _, paths, steady = _pooled(estimates)
    rows = int(not (steady and paths >= _FEWEST_PATHS))
    doubts = {"rough_time": 1 / rate if rate else math.inf, "paths": paths, "settled": bool(steady)}
    return {name: np.full(rows, value) for name, value in doubts.items()}


_PATHS = "How many extinctions of equal weight would give the scatter that was seen."
TABLES = {
    "extinction_time": Table(
        "The mean time to extinction, from all replicates.",
        {
            "mean_time": "Inverse of the long-run, period-averaged extinction rate; NaN if it is in doubt.",
            "mean_time_error": "Standard error, from the scatter of the replicates and 1 % for bias; NaN from one.",
            "paths": _PATHS,
        },
        y=("mean_time",),
        log=("mean_time",),
        source="estimates",
        summarise=_summarise,
    ),
    "estimates": Table(
        "Each replicate's own estimate.",
        {
            "rate": "The long-run extinction rate.",
            "paths": _PATHS,
            "drift": "The rate in the second half of the measurement less that in the first, over their sum.",
            "settled": "Whether the weights had reached their long-run balance before the measurement.",
        },
        y=("rate",),
    ),
    "doubts": Table(
        "The points that have no mean_time.",
        {"rough_time": "What it would be; do not rely on it.", "paths": _PATHS, "settled": "Whether the rate settled."},
        source="estimates",
        summarise=_doubts,
        warning="At {count} of the points a few paths dominate the estimate, or its rate had not settled, so there is "
        "no mean_time (see the table doubts). Raise replicates or effort, or give another progress.",
    ),
}


@experiment(TABLES)
def network_extinction_splitting(p: Settings, rng: np.random.Generator) -> Tables:
    """Mean times to extinction far beyond direct simulation, by splitting the runs that come close."""
    from econoise.solvers.jump.splitting.estimate import estimate

    model = p.model()
    return {"estimates": estimate(model, p.target(), p.coordinate(model), p.limit(model), p.effort, rng)._asdict()}
