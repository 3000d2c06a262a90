import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from econoise.analysis import snr
from econoise.arrays import Array
from econoise.experiments.general import _doubts
from econoise.experiments.general._model import check_tables_last
from econoise.experiments.general._noisy import Noisy
from econoise.kit.experiments import Columns, Cost, Table, Tables, experiment, parameter
from econoise.models import forcing
from econoise.models.model import Model
from econoise.models.scope import under

if TYPE_CHECKING:
    from econoise.solvers.sde.general import Problem

_SAMPLES = 32
"""In a period. Each is the signal's mean over its interval, so faster fluctuations do not fold into the background."""
_SIDE = 8
"""Frequencies on each side of the line."""


class Settings(Noisy):
    signal: str | None = parameter(
        None, "What is watched; by default the first species.", seeds=False, allowed="an expression"
    )
    period: float | None = parameter(None, "Period of the line; by default that of the drive.", seeds=False, gt=0)
    periods: int = parameter(256, "Periods recorded.", seeds=False, ge=4)
    transient_periods: int = parameter(8, "Periods dropped before the record.", seeds=False, ge=0)
    bandwidth: float = parameter(
        0.125, "The background is read within this share of the line's frequency.", seeds=False, gt=0, le=0.5
    )

    def watched(self) -> Model:
        model = self.model()
        with under("signal"):
            signal = model.expression(self.signal) if self.signal else model.names[self.columns()[0]]
        return replace(model, record={"signal": signal})

    def line_period(self, model: Model) -> float:
        try:
            period = self.period or forcing.period(model)
        except ValueError as error:
            raise ValueError(f"{error} Or give the line's `period`") from None
        if not period:
            raise ValueError("nothing drives the model periodically; add a forcing, or give the line's `period`")
        return period

    def check(self, model: Model) -> None:
        super().check(model)
        if not (model.noises or model.reactions or model.random):
            raise ValueError("the model has no noise, and so no signal-to-noise ratio")
        if self.signal:
            with under("signal"):
                model.expression(self.signal)
        check_tables_last(model, self.line_period(model) * (self.periods + self.transient_periods))

    def segment_lengths(self) -> list[int]:
        count = max(2, int(self.periods * self.bandwidth / _SIDE))
        return [self.periods // count + (index < self.periods % count) for index in range(count)]

    def side(self) -> int:
        return max(1, min(_SIDE, int(self.bandwidth * self.segment_lengths()[-1])))

    def cost(self) -> Cost:
        model, periods = self.model(), self.periods + self.transient_periods
        period = self.line_period(model)
        seconds = 1e-4 + self.stepping_seconds(periods * period, period / _SAMPLES, model) + 1e-7 * _SAMPLES * periods
        return Cost(seconds, 32 + self.periods, 50 * _SAMPLES * periods, 5 * seconds)


def _ratio(p: Settings, table: Mapping[str, Array]) -> Columns:
    value, error = snr.ratio(table["replicate"], table["line"], table["background"], 2 * p.side())
    return {"snr": value, "snr_error": error}


def _find_doubts(p: Settings, table: Mapping[str, Array]) -> list[str]:
    background, doubts = table["background"], []
    if _doubts.significant(table["inner_background"] - background, 0.05 * background.mean()):
        doubts.append("The background is curved beside the line. Lower the bandwidth, and record more periods.")
    if _doubts.significant(
        np.subtract(*table["mean"].reshape(-1, len(p.segment_lengths())).T[[0, -1]]), 0.05 * table["sd"].mean()
    ):
        doubts.append("The signal still drifts during the record. Raise transient_periods, unless a species dies out.")
    return doubts


TABLES = {
    "snr": Table(
        "The signal-to-noise ratio at the drive's frequency, over all runs.",
        {"snr": "Weight of the line over the background density; linear, not dB.", "snr_error": "Standard error."},
        y=("snr",),
        source="segments",
        summarise=_ratio,
    ),
    "segments": Table(
        "The signal in each segment of the record.",
        {
            "segment": "Index.",
            "line": "Weight S of the line.",
            "background": "Spectral density Q beside it.",
            "inner_background": "The same, in half the bandwidth.",
            "mean": "Mean of the signal.",
            "sd": "Its standard deviation.",
        },
    ),
    "doubts": _doubts.table("segments", _find_doubts),
}


@lru_cache(maxsize=64)
def _prepare(description: str) -> tuple["Problem", float]:
    """Once for all replicates."""
    from econoise.solvers.sde.general import Problem

    p = Settings.model_validate_json(description)
    model = p.watched()
    period = p.line_period(model)
    return Problem.of(model, period / _SAMPLES, p.time_step, integrated=True), period


def _segments(p: Settings, signal: Array, period: float) -> Columns:
    lengths, rows = p.segment_lengths(), []
    parts = np.split(signal, _SAMPLES * np.cumsum([p.transient_periods, *lengths[:-1]]))[1:]
    averaging = np.sinc(1 / _SAMPLES) ** 2
    for part, length in zip(parts, lengths, strict=True):
        line, background = snr.tapered_line_and_background(part, length, period, p.side())
        inner = background[: math.ceil(p.side() / 2)]
        rows.append([*np.divide([line, background.mean(), inner.mean()], averaging), part.mean(), part.std()])
    return dict(zip(TABLES["segments"].columns, [np.arange(len(rows)), *np.transpose(rows)], strict=True))


@experiment(TABLES, lanes=("constants",), width=24)
def model_snr(points: Sequence[Settings], rng: np.random.Generator) -> list[Tables]:
    """Stochastic resonance: the signal-to-noise ratio of any expression, at the period of the model's drive."""
    from econoise.numerics.scalar_random import seeded
    from econoise.solvers.sde.general import integrals

    problems, periods = zip(*(_prepare(p.model_dump_json()) for p in points), strict=True)
    samples = np.arange(_SAMPLES * (points[0].transient_periods + points[0].periods) + 1)
    found = integrals(problems, [samples * period / _SAMPLES for period in periods], seeded(rng))
    return [
        {"segments": _segments(p, sums[0] * _SAMPLES / period, period)}
        for p, sums, period in zip(points, found, periods, strict=True)
    ]
