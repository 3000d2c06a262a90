"""Two competing species whose interaction β changes with the seasons.

    dx/dt = μ x (α − x − β y) + x ζ_x,    dy/dt = μ y (α − y − β x) + y ζ_y

In Vilar and Solé, Phys. Rev. Lett. 80, 4099 (1998), β is a sine wave and ζ is white. In Valenti,
Fiasconaro and Spagnolo, "Stochastic resonance for two competing species in the presence of colored noise",
β hops in a rocked double well and ζ is coloured.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from econoise.arrays import Array


@dataclass(frozen=True)
class DoubleWell:
    """dβ/dt = −U′(β) + γ cos(2πt/T) + ξ, with U = h (z⁴ − 2z²) and z = (β − 1 − ρ)/η (Valenti, Eq. 6)."""

    barrier: float
    half_width: float
    offset: float
    drive: float
    period: float

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> Self:
        return cls(**{field.name: parameters[field.name] for field in fields(cls)})

    @property
    def centre(self) -> float:
        return 1 + self.offset

    @property
    def top_curvature(self) -> float:
        """|U″| on the barrier; in the wells it is twice this."""
        return 4 * self.barrier / self.half_width**2

    @property
    def reach(self) -> float:
        """The largest |z| without noise: where the walls balance the force, unless that turns round first."""
        push = self.drive / self.half_width
        load = push / self.top_curvature * math.sqrt(27) / 2  # The root of z³ − z = push/curvature follows.
        root = math.cosh(math.acosh(load) / 3) if load > 1 else math.cos(math.acos(load) / 3)
        return min(2 / math.sqrt(3) * root, 1 + push * self.period / math.pi)

    def potential(self, beta: Array) -> Array:
        z = (beta - self.centre) / self.half_width
        return self.barrier * (z**4 - 2 * z**2)

    @property
    def matching_noise(self) -> float:
        """The σ_β whose Kramers time is half a period (Eqs. 7 and 8)."""
        attempt_time = 2 * math.pi / (math.sqrt(2) * self.top_curvature)
        return 2 * self.barrier / math.log(self.period / 2 / attempt_time)
