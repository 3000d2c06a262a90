"""Values with standard errors."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from econoise.arrays import Array


class Estimate(NamedTuple):
    """An error of 0 marks a deterministic number, and NaN an error that could not be estimated."""

    value: float
    error: float = 0.0

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate."""
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))

    def over(self, other: "Estimate") -> "Estimate":
        """The ratio to an independent estimate."""
        ratio = self.value / other.value
        return Estimate(ratio, math.hypot(self.error, ratio * other.error) / abs(other.value))


def mean_and_error(samples: Array) -> tuple[Array, Array]:
    """Over the first axis. The error of a single sample is NaN."""
    samples = np.asarray(samples, float)
    if len(samples) < 2:
        return samples.mean(0), np.full(samples.shape[1:], np.nan)
    return samples.mean(0), samples.std(0, ddof=1) / math.sqrt(len(samples))


def mean(samples: Array) -> Estimate:
    """Of independent samples, such as one number from each run."""
    return Estimate(*map(float, mean_and_error(samples)))


def blocks(series: Array, count: int) -> Array:
    """The means of `count` consecutive stretches of a series, which are nearly independent if long."""
    return np.array([part.mean(0) for part in np.array_split(series, min(count, len(series)))])


def jackknife(statistic: Callable[[Array], Any], samples: Array, groups: int = 32) -> tuple[Array, Array]:
    """A function of the mean over the first axis, with its error from leaving out one group at a time."""
    value = np.asarray(statistic(samples.mean(0)), float)
    if len(samples) < 2:
        return value, np.full(value.shape, np.nan)
    total, parts = samples.sum(0), np.array_split(samples, min(groups, len(samples)))
    others = np.array([statistic((total - part.sum(0)) / (len(samples) - len(part))) for part in parts])
    return value, others.std(0) * math.sqrt(len(parts) - 1)


def jackknifed(statistic: Callable[[Array], float], samples: Array) -> Estimate:
    """`jackknife` for one number. Whatever a run shares among its points is allowed for, since it is left out whole."""
    return Estimate(*map(float, jackknife(statistic, samples)))


def proportion(successes: float, trials: int) -> Estimate:
    """With Agresti and Coull's error, which does not vanish at 0 or 1."""
    padded = (successes + 2) / (trials + 4)
    return Estimate(successes / trials, math.sqrt(padded * (1 - padded) / (trials + 4)))


def censored_mean(times: Array, censored: Array) -> Estimate:
    """The mean of exponential waiting times, some cut short: total time over the number of events."""
    events = int((~censored).sum())
    if events == 0:
        return Estimate(math.inf, math.nan)
    return Estimate(times.sum() / events, times.sum() / events**1.5)
