"""What one would write without econoise. Each function returns the work to be timed."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np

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
    return lambda: 400 * sum(len(path(1e-4, 100_000, rng)) for _ in range(50))


def diffrax_euler(noises: Sequence[float]) -> Callable[[], float]:
    """One period of Vilar's model in steps of 0.1, with 8 paths for each noise at once, and 32 samples of (x − y)²."""
    import diffrax
    import jax
    import jax.numpy as jnp
    import lineax

    steps, samples = 10_000, diffrax.SaveAt(ts=jnp.arange(32) * 1000 / 32, fn=lambda t, z, _: (z[0] - z[1]) ** 2)

    def drift(t: Any, z: Any, _: Any) -> Any:
        return z * (1 - z - (0.99 + 0.05 * jnp.sin(2e-3 * math.pi * t)) * z[::-1])

    def solve(size: Any, key: Any) -> Any:
        path = diffrax.UnsafeBrownianPath((2,), key)
        noise = diffrax.ControlTerm(lambda t, z, _: lineax.DiagonalLinearOperator(size * z), path)
        terms = diffrax.MultiTerm(diffrax.ODETerm(drift), noise)
        options = {"adjoint": diffrax.ForwardMode(), "max_steps": steps + 1, "saveat": samples}
        return diffrax.diffeqsolve(terms, diffrax.Euler(), 0, steps * 0.1, 0.1, jnp.array([0.5, 0.5]), **options).ys

    batched, sizes = jax.jit(jax.vmap(solve)), np.sqrt(np.tile(noises, 8))
    keys = jax.random.split(jax.random.key(1), len(sizes))
    return lambda: steps * len(batched(sizes, keys).block_until_ready())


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
