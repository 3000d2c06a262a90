"""What one would write without econoise. Each function returns the work to be timed."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from econoise.models.coexistence import Coexistence

STEP = 0.01
"""β is stiff, so a scheme that advances everything together needs this step; econoise counts steps of 0.1."""


def _drift(t: Any, x: Any, y: Any, beta: Any, cos: Any) -> tuple[Any, Any, Any]:
    z = (beta - 0.99) / 0.05
    return x * (1 - x - beta * y), y * (1 - y - beta * x), 0.5 * (z - z**3) + 0.1 * cos(2e-3 * math.pi * t)


def scalar_loop() -> Callable[[], float]:
    """Valenti's model by Euler–Maruyama, one path at a time."""
    drift = numba.njit(inline="always")(_drift)

    @numba.njit
    def path(noise: float, steps: int, rng: np.random.Generator) -> Any:
        x, y, beta, zeta_x, zeta_y, signal = 1.0, 1.0, 0.94, 0.0, 0.0, np.empty(steps // 400)
        kick = math.sqrt(2 * noise * STEP) / 20
        for step in range(steps):
            dx, dy, dbeta = drift(step * STEP, x, y, beta, math.cos)
            x, y = x + (dx + x * zeta_x) * STEP, y + (dy + y * zeta_y) * STEP
            beta += dbeta * STEP + math.sqrt(1.78e-3 * STEP) * rng.standard_normal()
            zeta_x += kick * rng.standard_normal() - zeta_x * STEP / 20
            zeta_y += kick * rng.standard_normal() - zeta_y * STEP / 20
            if step % 400 == 0:
                signal[step // 400] = (x - y) ** 2
        return signal

    rng = np.random.default_rng(1)
    return lambda: 400 * sum(len(path(1e-4, 100_000, rng)) for _ in range(190))


def diffrax_euler() -> Callable[[], float]:
    """The same model with white noise, 190 paths at once."""
    import diffrax
    import jax
    import jax.numpy as jnp
    import lineax

    steps = 10_000

    def solve(key: Any) -> Any:
        def diffusion(_: Any, z: Any, __: Any) -> Any:
            return lineax.DiagonalLinearOperator(jnp.sqrt(jnp.array([2e-4 * z[0] ** 2, 2e-4 * z[1] ** 2, 1.78e-3])))

        terms = diffrax.MultiTerm(
            diffrax.ODETerm(lambda t, z, _: jnp.array(_drift(t, z[0], z[1], z[2], jnp.cos))),
            diffrax.ControlTerm(diffusion, diffrax.UnsafeBrownianPath((3,), key)),
        )
        options = {"adjoint": diffrax.ForwardMode(), "max_steps": steps + 1}
        return diffrax.diffeqsolve(terms, diffrax.Euler(), 0, steps * STEP, STEP, jnp.array([1, 1, 0.94]), **options).ys

    batched, keys = jax.jit(jax.vmap(solve)), jax.random.split(jax.random.key(1), 190)
    return lambda: steps * len(batched(keys).block_until_ready())


def numpy_map() -> Callable[[], float]:
    rng = np.random.default_rng(1)

    def work() -> float:
        fields = rng.uniform(0, 0.4, (2, 200, 200))
        for _ in range(200):
            inflow = sum(np.roll(fields, shift, axis) for shift in (1, -1) for axis in (1, 2)) - 4 * fields
            local = 2 * (1 - fields - 0.99 * fields[::-1]) + 1e-4 * rng.standard_normal(fields.shape)
            fields = fields * local + 0.05 * inflow
        return 200 * 200**2

    return work


def rebop_park() -> Callable[[], float]:
    """rebop does not count events, so they are taken from the propensities along the sampled path."""
    import rebop

    network, system = Coexistence(0.6, 0.1, 2, 2000).network(), rebop.Gillespie()
    for rate, *sides in zip(network.rate, network.reactants, network.products, strict=True):
        system.add_reaction(float(rate), *(np.repeat(network.species, side).tolist() for side in sides))

    def work() -> float:
        path = system.run(
            dict(zip(network.species, network.start.tolist(), strict=True)), tmax=5000, nb_steps=500, rng=1
        )
        counts = np.transpose([path[name].to_numpy() for name in network.species])
        return float(5000 * (network.rate @ network.combinations(counts)).mean())

    return work
