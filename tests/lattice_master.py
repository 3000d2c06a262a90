"""The master equation of a small lattice, written from the manual's words and with none of econoise."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp


@dataclass
class Case:
    size: int
    dimensions: int
    individuals: dict
    reactions: list
    """Mass action, as (reactants, products, rate) with a letter for each individual; lower case is the neighbour."""
    capacities: tuple = (math.inf, math.inf)
    """In the low and in the high season."""
    boost: float = 1
    """Of the last reaction, in the high season."""
    seasons: str = "square"
    """Or telegraph. Either way the low season lasts 0.7 and the high one 0.5."""
    amplitude: float = 0
    """Of the first reaction's rate, with period 1.3."""

    @property
    def sites(self):
        return self.size**self.dimensions

    @property
    def keys(self):
        """In the model language."""

        def side(letters):
            return " + ".join(each if each.isupper() else f"{each.upper()}'" for each in letters) or "0"

        reactions = [{"equation": f"{side(a)} -> {side(b)}", "rate": rate} for a, b, rate in self.reactions]
        reactions[0] |= {"amplitude": self.amplitude, "period": 1.3}
        reactions[-1]["rate"] = f"{reactions[-1]['rate']} * if(season, {self.boost}, 1)"
        lengths = (
            {"time_low": 0.7, "time_high": 0.5} if self.seasons == "square" else {"rate_up": 1 / 0.7, "rate_down": 2}
        )
        capacity = "if(season, {1}, {0})".format(*self.capacities) if math.isfinite(self.capacities[0]) else None
        return {
            "lattice": {"size": self.size, "dimensions": self.dimensions, "capacity": capacity},
            "environment": {"season": {"kind": self.seasons, "low": 0, "high": 1, **lengths}},
            "species": {name: count / self.sites for name, count in self.individuals.items()},
            "reactions": reactions,
        }

    def neighbours(self, site):
        shape = (self.size,) * self.dimensions
        steps = np.vstack([np.eye(self.dimensions, dtype=int), -np.eye(self.dimensions, dtype=int)])
        return np.ravel_multi_index((np.unravel_index(site, shape) + steps).T, shape, "wrap").tolist()


def _start(case, capacity):
    """A state has a sorted word for each site. The individuals come in random order, each to a site with room."""
    law = {("",) * case.sites: 1.0}
    for left in range(sum(case.individuals.values()), 0, -1):
        law, before = Counter(), law
        for state, chance in before.items():
            free = [site for site, word in enumerate(state) if len(word) < capacity]
            for site, (name, count) in itertools.product(free, case.individuals.items()):
                if waiting := count - "".join(state).count(name):
                    after = (*state[:site], "".join(sorted(state[site] + name)), *state[site + 1 :])
                    law[after] += chance * waiting / left / len(free)
    return law


def _moves(case, state, neighbours):
    """Each as the state after it, its propensity, its reaction, and the capacity that it needs."""
    for site, (index, (left, right, rate)) in itertools.product(range(case.sites), enumerate(case.reactions)):
        others = [None] if (left + right).isupper() else neighbours[site]
        for other in others:
            present = state[site] + ("" if other is None else state[other].lower())
            ways = math.prod(math.perm(present.count(letter), left.count(letter)) for letter in set(left))
            if ways:
                letters, after = sorted((Counter(present) - Counter(left) + Counter(right)).elements()), list(state)
                after[site] = "".join(filter(str.isupper, letters))
                if other is not None:
                    after[other] = "".join(filter(str.islower, letters)).upper()
                need = max([len(new) for new, old in zip(after, state, strict=True) if len(new) > len(old)], default=0)
                if need <= max(case.capacities):
                    yield tuple(after), rate * ways / len(others), index, need


def solve(case, times):
    """Counts by state, site and species, and each state's probability at each of `times`."""
    shares = (1, 0) if case.seasons == "square" else (0.7 / 1.2, 0.5 / 1.2)
    starts = [_start(case, capacity) if share else {} for capacity, share in zip(case.capacities, shares, strict=True)]
    states, moves = list({**starts[0], **starts[1]}), []
    number, neighbours = {state: i for i, state in enumerate(states)}, [*map(case.neighbours, range(case.sites))]
    for before, state in enumerate(states):
        for after, *about in _moves(case, state, neighbours):
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            moves.append((before, number[after], *about))
    before, after, rate, index, need = np.array(moves).reshape(-1, 5).T

    def generator(season, forced):
        rates = (
            rate * (need <= case.capacities[season]) * np.where(index == len(case.reactions) - 1, case.boost**season, 1)
        )
        flow = sparse.csr_array(
            (rates * (index == 0 if forced else 1), (after.astype(int), before.astype(int))), (len(states),) * 2
        )
        return flow - sparse.diags_array(flow.sum(0))

    parts = [(generator(season, False), generator(season, True)) for season in (0, 1)]

    def change(t, law, acting):
        law, wave = law.reshape(2, -1), case.amplitude * math.sin(math.tau * t / 1.3)
        own = np.array(
            [parts[season][0] @ p + wave * (parts[season][1] @ p) for season, p in zip(acting, law, strict=True)]
        )
        return (own + (case.seasons == "telegraph") * np.outer([-1, 1], law[0] / 0.7 - law[1] / 0.5)).ravel()

    law = np.ravel(
        [[share * start.get(state, 0) for state in states] for share, start in zip(shares, starts, strict=True)]
    )
    switches = [t for cycle in np.arange(0, max(times), 1.2) for t in (cycle, cycle + 0.7) if t < max(times)]
    laws = {0: law}
    for begin, end in itertools.pairwise(sorted({*times, *switches})):
        acting = (0, 1) if case.seasons == "telegraph" else [int((begin + end) / 2 % 1.2 > 0.7)] * 2
        laws[end] = law = solve_ivp(change, (begin, end), law, args=(acting,), rtol=1e-8, atol=1e-11).y[:, -1]
    counts = np.array([[[word.count(name) for name in case.individuals] for word in state] for state in states])
    return counts, np.array([laws[t].reshape(2, -1).sum(0) for t in times])
