"""The settings of model_spectrum, and the times that it takes from the model where they are left open."""

import contextlib
import math
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from econoise.errors import InputError
from econoise.experiments.general._language import Reaction, Start
from econoise.experiments.general._model import check_tables_last
from econoise.experiments.general._noisy import Noisy, fastest_rate
from econoise.kit.experiments import Cost, parameter
from econoise.models import forcing
from econoise.models.model import Model
from econoise.solvers.jump.effort import effort
from econoise.solvers.sde.linear_noise import linearise

MOST_VALUES = 1e7
"""Held at a time, unless the user's own duration and sample_interval need more."""
_RELAXATIONS = 40
"""In a segment. The window then lowers the narrowest peak by under 1 %."""
_SEGMENTS, _MOST_FREQUENCIES = 25, 2048
_CYCLING = [
    {"equation": "X -> 2 X", "rate": 1.0},
    {"equation": "2 X -> X", "rate": 0.0005},
    {"equation": "X + Y -> 2 Y", "rate": 0.002},
    {"equation": "Y -> 0", "rate": 1.0},
]


class Schedule(NamedTuple):
    """The run is sampled more closely than its spectrum shows, so that faster fluctuations are not folded into it."""

    transient: float
    interval: float
    samples: int
    segment: int
    """In samples."""
    frequencies: int
    doubts: list[str]


class Spectral(Noisy):
    RESERVED: ClassVar[frozenset[str]] = frozenset()

    species: dict[str, Start] = parameter(
        ...,
        "Each species' name and start.",
        allowed="names with numbers or expressions",
        max_length=1000,
        examples=[{"X": 500, "Y": 375}],
    )
    reactions: tuple[Reaction, ...] | None = parameter(
        None, "A list of reactions.", allowed="a list", max_length=10_000, examples=[_CYCLING]
    )
    method: Literal["exact", "langevin"] = parameter("exact", "How reactions are simulated, if there are no equations.")
    duration: float | None = parameter(None, "Time recorded; by default 1000 relaxation times.", seeds=False, gt=0)
    sample_interval: float | None = parameter(
        None, "The highest frequency is π over this; by default six times the fastest rate.", seeds=False, gt=0
    )
    transient: float | None = parameter(None, "Time dropped first; by default half a segment.", seeds=False, ge=0)
    segment: float | None = parameter(
        None, "Frequencies are 2π over this time apart; by default 40 relaxation times.", seeds=False, gt=0
    )

    @property
    def exact(self) -> bool:
        return self.method == "exact" and not self.equations

    def check(self, model: Model) -> None:
        super().check(model)
        if self.exact:
            model.counts()
        if self.duration and self.segment and self.segment > self.duration:
            raise ValueError("segment: it cannot be longer than the duration")
        if self.sample_interval and 4 * self.sample_interval > min(self.segment or math.inf, self.duration or math.inf):
            raise ValueError("sample_interval: a segment, and the duration, must hold at least 4 of them")
        check_tables_last(model, (self.duration or 0) + (self.transient or 0))

    def schedule(self, model: Model) -> Schedule:
        slow, fast = _rates(model)
        if not (slow or self.duration or self.segment):
            raise InputError("duration: the model has no rate of relaxation to take it from, so give one.")
        duration, doubts = self.duration or _SEGMENTS * (self.segment or _RELAXATIONS / slow), []
        segment = self.segment or (min(_RELAXATIONS / slow, duration / 2) if slow else duration / _SEGMENTS)
        shown = self.sample_interval or min(max(0.5 / (fast or 1e-300), segment / _MOST_FREQUENCIES / 2), segment / 64)
        frequencies = max(2, round(segment / shown / 2))
        duration = max(duration, 2 * frequencies * shown)
        wanted = max(8, math.ceil(3 * fast * shown))
        closer = max(1, min(wanted, int(MOST_VALUES / len(self.columns()) / (duration / shown))))
        if closer < wanted / 2:
            doubts.append(
                "The samples are too far apart for the fastest fluctuations, which raise the spectrum's high end. "
                "Shorten the duration, and add replicates."
            )
        if 0 < segment * slow < _RELAXATIONS / 4:
            doubts.append(
                f"The slowest relaxation takes about {1 / slow:.2g}, so segments of {segment:.3g} blur its peak. "
                "Raise the duration, or the segment."
            )
        transient = segment / 2 if self.transient is None else self.transient
        samples = round(duration / shown) * closer
        return Schedule(transient, shown / closer, samples, 2 * frequencies * closer, frequencies, doubts)

    def cost(self) -> Cost:
        model, columns = self.model(), len(self.columns())
        rate = fastest_rate(model) or 1
        duration = self.duration or _SEGMENTS * (self.segment or 4 * _RELAXATIONS / rate)
        interval = self.sample_interval or max(0.5 / rate, duration / _SEGMENTS / _MOST_FREQUENCIES / 2)
        guess = effort(model, math.inf) if self.exact else None
        seconds = (
            min(guess.events(duration) * guess.event_seconds, 1e5)
            if guess
            else self.stepping_seconds(duration, interval / 8, model)
        )
        values = columns * duration / interval
        return Cost(seconds + 4e-7 * values, values, 60 * max(values, MOST_VALUES))


def _rates(model: Model) -> tuple[float, float]:
    """The slowest and the fastest, about the steady state and of the forcing; 0 if there are none."""
    eigenvalues = linearise(model, model.start[: len(model.species)]).eigenvalues
    rates = [*np.maximum(np.abs(eigenvalues.real), np.abs(eigenvalues) / 100), *np.abs(eigenvalues)]
    with contextlib.suppress(InputError):
        rates += [rate for period in forcing.periods(model) for rate in (1 / period, math.tau / period)]
    return float(min(rates, default=0)), float(max(rates, default=0))
