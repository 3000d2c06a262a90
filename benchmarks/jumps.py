"""Stochastic simulation beside its peers, as alternating runs on one core: python -m benchmarks.jumps [NAME ...]"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

import econoise
from benchmarks.jumps_models import CASES, EPIDEMIC_OF_200, SEASONAL_SEIR, Case, ring
from econoise.models.building import build
from econoise.solvers.jump.ensemble import simulate

ROUNDS = 5
Work = Callable[[], object]


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(works: Mapping[str, Work]) -> dict[str, np.ndarray]:
    """The seconds of each in each round. One that is ten times slower than the second best is timed only once."""
    first = {name: seconds(work) for name, work in works.items()}
    slow = 10 * sorted(first.values())[min(1, len(works) - 1)]
    rounds = [
        [first[name] if first[name] > slow else seconds(work) for name, work in works.items()] for _ in range(ROUNDS)
    ]
    return dict(zip(works, np.transpose(rounds), strict=True))


def trajectories(
    keys: Mapping[str, object], duration: float, samples: int, runs: int, **more: object
) -> Callable[[], dict]:
    """As a user calls it: from the text of the model to a table."""
    parameters = {**keys, "duration": duration, "sample_interval": duration / samples, **more}
    return lambda: econoise.run("network_trajectories", parameters, replicates=runs)


def events(case: Case) -> float:
    seeds = np.random.default_rng(1).bit_generator.random_raw((case.runs, 4))
    return simulate(build(case.keys), np.array([case.duration]), seeds).events.sum()


def against_peers(name: str) -> None:
    from benchmarks.jumps_peers import PEERS

    case = CASES[name]
    works = {"econoise": trajectories(case.keys, case.duration, case.samples, case.runs)}
    ready, count, shares = seconds(trajectories(case.keys, 1e-9, 1, 1)), events(case), {"econoise": 1.0}
    for peer, make in PEERS.items():
        shares[peer] = case.shortened.get(peer, 1)
        try:
            works[peer] = make(case._replace(duration=shares[peer] * case.duration))
        except ModuleNotFoundError as error:
            print(f"{error.name} is not installed.")
    cost = {key: 1e9 * times / shares[key] / count for key, times in side_by_side(works).items()}
    ours = cost.pop("econoise")
    peers = ", ".join(f"{peer} {np.median(each):.3g}" for peer, each in cost.items())
    ratio = min((np.median(each / ours) for each in cost.values()), default=np.nan)
    print(f"{name}: {np.median(ours):.3g} ns an event; {peers}; {ratio:.1f} times the fastest; ready in {ready:.2f} s")


def compiling() -> None:
    """With an empty cache, these compile what all models share."""
    keys = CASES["dimers"].keys
    eventful = seconds(trajectories(keys | {"events": [{"at": 1, "set": {"A": 0}}]}, 1, 1, 1))
    print(f"compiling: {eventful:.1f} s for the first model, with events")
    seconds(trajectories(keys, 1, 1, 1))


def growth() -> None:
    """The time to read and set up the model is taken off."""
    cases = {f"{size} species": ring(size) for size in (10, 300)}
    counts = {name: events(case) for name, case in cases.items()}
    times = side_by_side({name: partial(events, case) for name, case in cases.items()})
    idle = side_by_side({name: partial(events, case._replace(duration=1e-9)) for name, case in cases.items()})
    small, large = (1e9 * (times[name] - idle[name].min()) / counts[name] for name in cases)
    print(
        f"growth: {np.median(small):.3g} ns at 10 species, {np.median(large):.3g} at 300, "
        f"ratio {np.median(large / small):.2f}"
    )


def replicate() -> None:
    times = side_by_side({"runs": trajectories(CASES["outbreaks"].keys, 1e-9, 1, 20_000)})
    print(f"replicate: {np.median(times['runs']) / 20_000 * 1e6:.2g} µs for a run without events, from seed to table")


def leaping() -> None:
    works = {method: trajectories(SEASONAL_SEIR, 10, 520, 8, method=method) for method in ("exact", "tau_leap")}
    ready = seconds(trajectories(SEASONAL_SEIR, 1e-9, 1, 1, method="tau_leap"))
    times = side_by_side(works)
    print(
        f"leaping: {np.median(times['exact'] / times['tau_leap']):.0f} times the exact method; ready in {ready:.1f} s"
    )


def leaping_bias(runs: int = 400) -> None:
    """The infected, monthly: against exact runs, and with next to no noise against the rate equations."""
    exact, leaped = (
        trajectories(SEASONAL_SEIR, 2, 24, count, method=method)()["counts"]["I"].to_numpy().reshape(count, -1)[:, 1:]
        for method, count in (("exact", runs), ("tau_leap", 5 * runs))
    )
    shares = [(each / exact.mean(0)).mean(1) for each in (exact, leaped)]
    error = np.hypot(*(each.std() / np.sqrt(len(each)) for each in shares))
    spread = (leaped.std(0) / exact.std(0)).mean() - 1
    huge = SEASONAL_SEIR | {"constants": SEASONAL_SEIR["constants"] | {"N": 1e14}}
    limit = econoise.run("model_ode", huge | {"duration": 10, "sample_interval": 1 / 12})["abundances"]["I"]
    worst = abs(trajectories(huge, 10, 120, 1, method="tau_leap")()["counts"]["I"] / limit - 1).max()
    print(f"leaping_bias: mean {shares[1].mean() - 1:+.2%} ± {error:.2%}, standard deviation {spread:+.1%}; ", end="")
    print(f"at N = 1e14, at most {worst:.2%} from the rate equations in ten years")


def splitting() -> None:
    ready = seconds(lambda: econoise.run("network_extinction_splitting", EPIDEMIC_OF_200 | {"effort": 0.01}))
    start = time.perf_counter()
    found = econoise.run("network_extinction_splitting", EPIDEMIC_OF_200, replicates=16)["extinction_time"].iloc[0]
    taken = time.perf_counter() - start
    exact = econoise.run("network_extinction_time", EPIDEMIC_OF_200)["extinction_time"]["mean_time"][0]
    error = found["mean_time_error"] / found["mean_time"]
    print(
        f"splitting: {found['mean_time']:.3g} ± {error:.1%} in {taken:.0f} s; exact {exact:.4g}; ready in {ready:.1f} s"
    )


def main(*names: str) -> None:
    parts = {"compiling": compiling} | {name: lambda name=name: against_peers(name) for name in CASES}
    parts |= {part.__name__: part for part in (growth, replicate, leaping, leaping_bias, splitting)}
    if unknown := set(names) - parts.keys():
        sys.exit(f"There is no {min(unknown)!r}. Choose from: {', '.join(parts)}.")
    for name in names or parts:
        parts[name]()


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as empty_cache:
        if "compiling" in (sys.argv[1:] or ["compiling"]):
            os.environ["ECONOISE_CACHE"] = empty_cache
        main(*sys.argv[1:])
