"""What a claim is, and how its verdict follows from a number."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from econoise.analysis.estimates import Estimate
from econoise.errors import InputError
from econoise.kit.results import Result

VERDICTS = ("reproduced", "differs", "unresolved")
CONFIDENCE = 0.99
_STRETCHES = 16
"""A chaotic but deterministic number takes its error from this many stretches of one run."""


class Accept(NamedTuple):
    """The values that agree with a claim, and why those."""

    low: float
    high: float
    reason: str


def near(value: float, tolerance: float, reason: str) -> Accept:
    return Accept(value - tolerance, value + tolerance, reason)


def above(value: float, reason: str) -> Accept:
    return Accept(value, math.inf, reason)


def below(value: float, reason: str) -> Accept:
    return Accept(-math.inf, value, reason)


class Finding(NamedTuple):
    """An estimate with a remark that is computed along with it."""

    estimate: Estimate
    note: str


def margin(error: float, freedom: float, confidence: float) -> float:
    """Half the width of a confidence interval. Student's t allows for an error taken from few runs."""
    return 0.0 if error == 0 else float(error * stdtrit(freedom, (1 + confidence) / 2))


def verdict(estimate: Estimate, freedom: float, accept: Accept) -> str:
    """Decided only if the whole confidence interval lies inside what is accepted, or outside it."""
    reach = margin(estimate.error, freedom, CONFIDENCE)
    if accept.low <= estimate.value - reach and estimate.value + reach <= accept.high:
        return "reproduced"
    if estimate.value + reach < accept.low or accept.high < estimate.value - reach:
        return "differs"
    return "unresolved"


@dataclass(frozen=True)
class Claim:
    figure: str
    statement: str
    quantity: str
    accept: Accept
    measure: Callable[..., Estimate | Finding]
    counted: bool

    @property
    def studies(self) -> list[str]:
        return list(inspect.signature(self.measure).parameters)

    def judge(self, results: Mapping[str, Result], changed: set[str]) -> dict[str, Any]:
        """A row of the claims table. A claim about a study in `changed` is measured, but not judged."""
        own, altered = [results[name] for name in self.studies], sorted(changed & set(self.studies))
        try:
            with np.errstate(all="ignore"):
                found = self.measure(*own)
        except (InputError, LookupError, ValueError, ArithmeticError, TypeError) as error:
            # Changed parameters or a broken solver can take away the very peak or crossing that is measured.
            # The other claims should still be judged, and `check` then names this one.
            found = Finding(Estimate(math.nan, math.nan), f"Could not be measured ({error!r}).")
        estimate, note = found if isinstance(found, Finding) else (found, "")
        runs = min((result.replicates for result in own if result.stochastic), default=_STRETCHES)
        freedom = math.inf if self.counted else runs - 1.0
        if altered:
            note = f"Not judged: the parameters of {', '.join(altered)} are not the paper's."
        return {
            "claim": self.measure.__name__,
            "figure": self.figure,
            "statement": self.statement,
            "quantity": self.quantity,
            "value": float(estimate.value),
            "error": float(estimate.error),
            "degrees_of_freedom": freedom,
            "low": float(self.accept.low),
            "high": float(self.accept.high),
            "reason": self.accept.reason,
            "verdict": "unresolved" if altered else verdict(estimate, freedom, self.accept),
            "note": note,
        }


def claim(
    figure: str, statement: str, quantity: str, accept: Accept, counted: bool = False
) -> Callable[[Callable[..., Any]], Claim]:
    """Declare that a figure backs `statement`, and that the function measures `quantity` to test it.

    `counted` says that the error is binomial, and so not itself estimated from the scatter of a few runs.
    """
    return lambda measure: Claim(figure, statement, quantity, accept, measure, counted)
