"""model_sde against a plain Euler–Maruyama scheme with short steps, and against exact stationary laws."""

import numpy as np
import pytest

import econoise
from tests.helpers import SIGMAS, assert_mean
from tests.random_models.families import draw, spread

RUNS = 208


def compare_langevin(rng):
    """Means and variances. The reference follows the noise-free path by itself, to take out its own drift error."""
    case, speed = draw(rng, sizes=(30, 1e5)), spread(rng, 1e-3, 1e3)
    duration = spread(rng, 0.3, 3)
    keys = case.keys
    for reaction in keys["reactions"]:
        reaction |= {
            key: reaction[key] * speed**power for key, power in (("rate", 1), ("period", -1)) if key in reaction
        }
    keys |= dict.fromkeys(("duration", "sample_interval"), duration / speed)
    found = econoise.run("model_sde", keys, replicates=RUNS)["abundances"][list(case.species)].to_numpy()[1::2]

    x, t = np.tile(case.start * 1.0, (RUNS, 1)), 0.0
    while t < duration:
        rates = case.propensities(np.maximum(x, 0), t)
        turnover = (rates @ np.abs(case.jumps) / (np.abs(x) + 1)).max()
        h = min(0.01, 0.05 / (turnover + 1e-9), duration - t)
        kick = np.sqrt(rates * h) * rng.normal(size=rates.shape) @ case.jumps
        ahead = case.propensities(np.maximum(x + h * rates @ case.jumps + kick, 0), t + h)
        x, t = x + h * (rates + ahead) / 2 @ case.jumps + kick, t + h
    x = np.maximum(x, 0)
    centre = (found + x).mean(0) / 2
    assert found.min() >= 0, case
    for ours, theirs in (found, x), (np.abs(found - centre), np.abs(x - centre)):
        error = np.sqrt((ours.var(0) + theirs.var(0)) / RUNS)
        assert np.all(np.abs(ours.mean(0) - theirs.mean(0)) <= SIGMAS * error + 0.02), case


def compare_stationary(rng):
    """One equation, whose stationary density is exp(∫2f/g²)/g², or over g alone in Stratonovich's sense."""
    a, b, s = rng.uniform(0.5, 3), spread(rng, 0.2, 2), rng.uniform(0.1, 0.9)
    drift, noise, low, high = [
        (f"x * (1 - x**{a})", f"{s} * x", 1e-9, 60),
        (f"{b} + x * (1 - x)", f"{s} * x", 1e-3, 30),
        (f"{b} + x * (1 - x)", f"{s} * x**0.5", 1e-12, 20),
        (f"0.2 + {a} * x**2 / (1 + x**2) - x", f"{s} * x / (1 + x)", 1e-3, 20),
        (f"x - x**3 + {b - 1}", f"{1 + s}", -6, 6),
        (f"{b} - {a} * x", f"{s / 2} * (1 + x**2)**0.5", -60, 90),
    ][rng.integers(6)]
    calculus, speed, size = str(rng.choice(["ito", "stratonovich"])), spread(rng, 1e-4, 1e4), spread(rng, 1e-6, 1e6)
    equation = {"drift": f"{speed * size} * ({drift})", "noise": f"{speed**0.5 * size} * ({noise})"}
    keys = {"species": {"X": size * spread(rng, 0.05, 3)}, "calculus": calculus, "duration": 400 / speed}
    keys["equations"] = {"X": {key: text.replace("x", f"(X / {size})") for key, text in equation.items()}}
    found = econoise.run("model_sde", keys | {"sample_interval": 2 / speed}, replicates=17)["abundances"]["X"]
    found = found.to_numpy().reshape(17, -1)[:, 25:] / size

    x = (np.geomspace if low > 0 else np.linspace)(low, high, 20_001)
    f, g = (eval(text, {"x": x}) + 0 * x for text in (drift, noise))
    exponent = np.append(0, np.cumsum(np.diff(x) * ((f / g**2)[1:] + (f / g**2)[:-1])))
    weights = np.exp(exponent - exponent.max()) / g ** (2 if calculus == "ito" else 1) * np.gradient(x)
    mean = np.average(x, weights=weights)
    scatter = np.average(np.abs(x - mean), weights=weights)
    assert found.min() >= min(low, 0), keys
    assert_mean(found.mean(1), mean, slack=0.01 * scatter)
    assert_mean(np.abs(found - mean).mean(1), scatter, slack=0.01 * scatter)


def compare(seed):
    (compare_stationary if seed % 2 else compare_langevin)(np.random.default_rng(seed))


@pytest.mark.parametrize("seed", range(6))
def test_a_sample(seed):
    compare(seed)
