"""The long-run extinction rate under periodic rates, by harmonic balance.

In the long run P(t) = e^(−rt) Σ P_k e^(ikωt), where r is the period-averaged extinction rate. The harmonics
satisfy (ikω − Ā) P_k = [δA(t) P]_k + r P_k. They are found by GMRES, preconditioned with the left side and
with P_0 fixed at the anchor. r is the flux into extinction over the surviving probability, so it keeps its
relative accuracy however small it is. Harmonics are added until the last is negligible.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.solvers.extinction.master_equation import Static, factorise, mean_rates

_TAIL = 1e-3
"""The largest relative weight of the last harmonic. The error in the rate is about its square."""
_MOST_HARMONICS = 128
_MOST_UNKNOWNS = 2e7
_TOO_STRONG = "The periodic state did not converge. Lower the amplitude, or simulate the extinction runs."


class _Balance:
    """The equations for harmonics 0 to `count` − 1; arrays are indexed by state and harmonic."""

    def __init__(self, static: Static) -> None:
        space, network = static.space, static.space.network
        self.static, self.mean = static, mean_rates(network)
        self.generator, self.factors = space.generator(self.mean), [static.factors]
        units = np.eye(len(self.mean))[network.driven]
        self.parts = [space.generator(unit).tocsr() for unit in units]
        self.exits = np.array([space.dying(rates) for rates in (self.mean, *units)])
        # A state counts for its share of the population and of the flux, however improbable it is.
        floor = np.maximum(static.distribution, 1e-300)
        self.weight = (np.sqrt(1 + static.importance) / np.sqrt(floor))[:, None]

    def extend(self, count: int) -> None:
        network = self.static.space.network
        frequency, self.phases = network.drive_frequency(), 3 * count
        identity = sparse.eye_array(self.generator.shape[0], format="csc")
        self.factors += [
            factorise(1j * k * frequency * identity - self.generator) for k in range(len(self.factors), count)
        ]
        times = 2 * np.pi / frequency * np.arange(self.phases) / self.phases
        self.swings = (network.rates(times) - self.mean)[:, network.driven].T

    def respond(self, harmonics: Array, rate: float) -> Array:
        """The left side's inverse, applied to the right side."""
        history = np.fft.irfft(harmonics, self.phases)
        push = sum(part @ history * swing for part, swing in zip(self.parts, self.swings, strict=True))
        push = np.fft.rfft(push)[:, : len(self.factors)] + rate * harmonics
        response = np.zeros_like(harmonics)
        response[1:, 0] = self.factors[0].solve(push[1:, 0].real)
        for k in range(1, len(self.factors)):
            response[:, k] = self.factors[k].solve(push[:, k])
        return response

    def solve(self, guess: Array, rate: float) -> Array:
        def pack(harmonics: Array) -> Array:
            return (harmonics * self.weight).view(float).ravel()

        def unpack(vector: Array) -> Array:
            return vector.view(complex).reshape(guess.shape) / self.weight

        source = np.zeros_like(guess)
        source[:, 0] = np.append(1, self.factors[0].solve(self.generator[1:, :1].toarray().ravel()))
        size = 2 * guess.size
        operator = LinearOperator((size, size), lambda v: v - pack(self.respond(unpack(v), rate)), dtype=float)
        restart = int(np.clip(2e7 / size, 20, 400))
        solution, failed = gmres(operator, pack(source), pack(guess), rtol=1e-9, restart=restart, maxiter=20)
        if failed:
            raise ComputationError(_TOO_STRONG)
        return unpack(solution)

    def rate(self, harmonics: Array) -> float:
        fluxes = np.fft.irfft(self.exits @ harmonics, self.phases, norm="forward")
        return float((fluxes[0] + (fluxes[1:] * self.swings).sum(0)).mean() / harmonics[:, 0].real.sum())


def solve_driven(static: Static) -> tuple[float, Array]:
    """The inverse of the period-averaged extinction rate, and the period-averaged distribution."""
    balance = _Balance(static)
    harmonics = (static.distribution / static.distribution[0]).astype(complex)[:, None]
    rate, count = 1 / static.mean_time, 5
    while True:
        if count > _MOST_HARMONICS or count * len(harmonics) > _MOST_UNKNOWNS:
            raise ComputationError(_TOO_STRONG)
        balance.extend(count)
        harmonics = balance.solve(np.pad(harmonics, ((0, 0), (0, count - harmonics.shape[1]))), rate)
        sizes = np.linalg.norm(harmonics * balance.weight, axis=0)
        if sizes[-1] < _TAIL * sizes[0]:
            break
        count += max(2, count // 3)
    # The rate appears on both sides: find the root of their difference by the secant method.
    miss, slope = balance.rate(harmonics) - rate, -1.0
    for _ in range(30):
        if abs(miss) < 1e-7 * rate:
            average = harmonics[:, 0].real
            return 1 / (rate + miss), np.maximum(average, 0) / average.sum()
        step, last_miss = -miss / slope, miss
        rate += step
        harmonics = balance.solve(harmonics, rate)
        miss = balance.rate(harmonics) - rate
        slope = (miss - last_miss) / step
    raise ComputationError(_TOO_STRONG)
