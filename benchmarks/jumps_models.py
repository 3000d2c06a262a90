"""The networks on which exact simulation is timed."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from econoise.models.coexistence import Coexistence


class Case(NamedTuple):
    species: dict[str, int]
    reactions: list[tuple[str, float]]
    """Mass action."""
    duration: float
    runs: int = 1
    samples: int = 100
    shortened: Mapping[str, float] = {}
    """In a steady state, a slow peer gets this share of the duration."""

    @property
    def keys(self) -> dict[str, Any]:
        reactions = [{"equation": equation, "rate": rate} for equation, rate in self.reactions]
        return {"species": self.species, "reactions": reactions}


_SLOW = {"libRoadRunner": 0.1, "BNGsim": 0.1}


def ring(size: int) -> Case:
    """Twelve individuals a species, each of which turns into the next."""
    hops = [(f"X{i} -> X{(i + 1) % size}", 1.0) for i in range(size)]
    return Case({f"X{i}": 12 for i in range(size)}, hops, 4e5 / size)


def _park() -> Case:
    keys = Coexistence(0.6, 0.1, 2, 2000).keys()
    return Case(
        keys["species"], [(each["equation"], each["rate"]) for each in keys["reactions"]], 6000, shortened=_SLOW
    )


def _epidemic(size: int, infected: int, ratio: float) -> tuple[dict[str, int], list[tuple[str, float]]]:
    return {"S": size - infected, "I": infected, "R": 0}, [("S + I -> 2 I", ratio / size), ("I -> R", 1)]


# Vilar, Kueh, Barkai and Leibler (2002): genes D, bound genes B, messengers M, activator A, repressor R, complex C.
_OSCILLATOR = [
    *[("DA + A -> BA", 1), ("BA -> DA + A", 50), ("DR + A -> BR", 1), ("BR -> DR + A", 100)],
    *[("DA -> DA + MA", 50), ("BA -> BA + MA", 500), ("DR -> DR + MR", 0.01), ("BR -> BR + MR", 50)],
    *[("MA -> MA + A", 50), ("MR -> MR + R", 5), ("A + R -> C", 2), ("C -> R", 1)],
    *[("A -> 0", 1), ("R -> 0", 0.2), ("MA -> 0", 10), ("MR -> 0", 0.5)],
]
_GENE = [("Off -> On", 0.1), ("On -> Off", 0.1), ("On -> On + M", 2), ("M -> 0", 1), ("M -> M + P", 2), ("P -> 0", 0.2)]

CASES = {
    "oscillator": Case(
        dict.fromkeys(["BA", "BR", "MA", "MR", "A", "R", "C"], 0) | {"DA": 1, "DR": 1},
        _OSCILLATOR,
        3000,
        shortened=_SLOW,
    ),
    "gene": Case({"Off": 1, "On": 0, "M": 0, "P": 0}, _GENE, 1.5e6, shortened=_SLOW),
    "dimers": Case({"A": 30, "D": 0}, [("2 A -> D", 0.05), ("D -> 2 A", 1)], 6e5, shortened=_SLOW),
    "epidemic": Case(*_epidemic(2 * 10**6, 100, 3), 30),
    "outbreaks": Case(*_epidemic(100, 1, 1.5), 50, runs=10_000, samples=1),
    "ring": ring(300)._replace(shortened={"rebop": 1e-3, "rebop, sparse": 0.02, "libRoadRunner": 2e-3, "BNGsim": 0.1}),
    "park": _park(),
}

SEASONAL_SEIR = {
    "constants": {"N": 1e7, "mu": 0.02},
    "species": {"S": "0.056 * N", "E": "N / 2000", "I": "N / 5000", "R": "0.9433 * N"},
    "reactions": [
        {"equation": "S + I -> E + I", "rate": "1800 * (1 + 0.05 * cos(2 * pi * t)) / N"},
        {"equation": "E -> I", "rate": 35.84},
        {"equation": "I -> R", "rate": 100},
        {"equation": "0 -> S", "rate": "mu * N"},
        *({"equation": f"{name} -> 0", "rate": "mu"} for name in "SEIR"),
    ],
}
"""Measles among ten million, in years, with the rates of Aron and Schwartz (1984)."""

EPIDEMIC_OF_200 = {
    **Case({"S": 100, "E": 33, "I": 67}, [("S + I -> E + I", 2 / 200), ("E -> I", 2), ("I -> S", 1)], 0).keys,
    "extinction_of": ["E", "I"],
}
