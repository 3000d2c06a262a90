"""Each kernel beside its baseline: alternating runs on one core, and the median of their ratios."""

import statistics
import time
from collections.abc import Callable

import numpy as np

import econoise
from benchmarks import baselines
from econoise.models.coexistence import Coexistence
from econoise.models.predator_prey import PredatorPrey
from econoise.solvers.jump.gillespie import simulate
from econoise.solvers.lattice.coupled_map import CoupledMap
from econoise.solvers.lattice.predator_prey import Lattice
from econoise.studies.project import load_project
from tests import lattice_reference

ROUNDS = 7
Work = Callable[[], float]
"""Does some work, and returns how many units of it."""

rng = np.random.default_rng(1)
studies = load_project({}).studies


def timed(work: Work) -> tuple[float, float]:
    """Seconds, and nanoseconds per unit."""
    start = time.perf_counter()
    units = work()
    seconds = time.perf_counter() - start
    return seconds, 1e9 * seconds / units


def row(name: str, ours: Work, baseline_name: str, make_baseline: Callable[[], Work]) -> None:
    try:
        baseline = make_baseline()
    except ModuleNotFoundError as error:
        print(f"| {name} | | {baseline_name} | {error.name} is not installed | | |")
        return
    first = [timed(ours)[0], timed(baseline)[0]]
    rounds = np.array([[timed(ours), timed(baseline)] for _ in range(ROUNDS)])
    seconds, (own, other) = np.median(rounds, axis=0).T
    ratio = np.median(rounds[:, 1, 1] / rounds[:, 0, 1])
    compiling = " / ".join(f"{max(0, cold - warm):.1f}" for cold, warm in zip(first, seconds, strict=True))
    print(f"| {name} | {own:.3g} | {baseline_name} | {other:.3g} | **{ratio:.1f}×** | {compiling} |", flush=True)


def lattice(model: PredatorPrey, size: int, steps: int) -> tuple[Work, Callable[[], Work]]:
    """Both continue a lattice that has settled for 200 steps, a whole number of periods at a time."""
    run = Lattice(model, size, 0.25, False, rng)
    run.advance_to(200)
    counts = run.occupation().astype(np.int32)

    def ours() -> float:
        run.advance_to(run.time + steps)
        return float(run.densities()[:, -steps - 1 : -1].sum() * size**2)

    def literal() -> float:
        return float(lattice_reference.simulate(model, counts, range(steps), rng).sum() * size**2)

    return ours, lambda: literal


def compile_lattice() -> float:
    Lattice(PredatorPrey(0.1, 0.1, 0.1, 1, 10, 1, 1), 8, 0.25, False, rng).advance_to(1)
    return 1


def snr_sweep() -> float:
    """Valenti's Fig. 7, all of it but for the number of runs."""
    study = studies["valenti", "snr"]
    econoise.run(**study.description | {"replicates": 5})
    point = study.points[0].model_dump()
    steps = (point["periods"] + point["transient_periods"]) * point["period"] / point["time_step"]
    return 5 * len(study.points) * steps


def coupled_map() -> float:
    CoupledMap(rng.uniform(0, 0.4, (2, 200, 200)), 2.0, 1e-8, 0.05, rng).advance(np.full(1000, 0.99))
    return 1000 * 200**2


def gillespie() -> float:
    return simulate(Coexistence(0.6, 0.1, 2, 2000).network(), np.array([5000.0]), 1e7, rng).events


def main() -> None:
    print(f"Compiling the lattice kernel: {timed(compile_lattice)[0]:.1f} s.\n")
    print("| work | ns | baseline | ns | ratio | compiling, s |\n|---|---|---|---|---|---|")
    for name, model, size, steps in (
        ("Fig. 17", PredatorPrey(0.5, 0.5, 0.1, 1, 10, 5, 5), 512, 20),
        ("Fig. 9a", PredatorPrey(0.1, 0.1, 0.1, 1, 10, 50, 50), 256, 200),
    ):
        ours, literal = lattice(model, size, steps)
        row(f"lattice attempt, swailem {name}", ours, "literal steps in Numba", literal)
    row("SNR sweep, path and step", snr_sweep, "scalar Numba loop", baselines.scalar_loop)
    row("SNR sweep, path and step", snr_sweep, "Diffrax Euler, jit and vmap", baselines.diffrax_euler)
    row("coupled map, site and step", coupled_map, "NumPy", baselines.numpy_map)
    row("Gillespie event, M = 2000", gillespie, "rebop", baselines.rebop_park)

    study = studies["park", "log_susceptibility"].description
    cold, *warm = (timed(lambda: len(econoise.run(**study)))[0] for _ in range(6))
    median, payoffs = statistics.median(warm), len(study["sweep"][0]["payoff"])
    print(f"\nAll of park Fig. 4, {payoffs} values of μ: {median:.1f} s, and {cold - median:.1f} s to compile.")
