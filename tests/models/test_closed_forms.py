import numpy as np
import pytest

from econoise.models.building import build
from econoise.models.coexistence import Coexistence
from econoise.models.competition import DoubleWell
from econoise.models.predator_prey import PredatorPrey
from tests.helpers import model

PARK = Coexistence(birth=0.6, death=0.1, payoff=2, system_size=2000)


def test_kramers_condition():
    assert DoubleWell(6.25e-3, 0.05, -0.01, 0.1, 1000).matching_noise == pytest.approx(1.779e-3, abs=5e-7)


def test_predator_prey_constants():
    model = PredatorPrey(0.1, 0.1, 0.1, 2, 6, 5, 5)
    assert (model.harmonic_capacity, model.slow_capacity) == pytest.approx((3, 3.2))
    assert model.intrinsic_period == pytest.approx(78.61, abs=0.005)
    assert PredatorPrey(0.1, 0.1, 0.5, 2, 6, 5, 5).fast_slope == pytest.approx(0.00125)


def test_parks_network_gives_the_papers_hamiltonian(rng):
    (q1, q2), (p1, p2) = q, p = rng.uniform(0, 1000, 2), rng.random(2)
    equation_16 = (
        0.6 * ((1 - p1) * p1 * q1 + (1 - p2) * p2 * q2)
        + 0.1 * ((p1 - 1) * q1 + (p2 - 1) * q2)
        + ((p1 - 1) * p1 * q1**2 + (p2 - 1) * p2 * q2**2) / 2000
        + ((p1 - 1) * p2 + (p2 - 1) * p1) * q1 * q2 / 4000
    )
    park = build(PARK.keys())
    fluxes = park.evaluate([r.flux for r in park.reactions], species=p * q)
    assert fluxes @ ((p**park.jumps).prod(1) - 1) == pytest.approx(-equation_16)


def test_parks_network_gives_the_papers_driven_rates():
    park = build(PARK.keys(amplitude=0.3, frequency=0.2))
    rates = park.evaluate([r.rate for r in park.reactions], t=4)
    assert rates[[3, 7]] == pytest.approx([1 / (2000 * (2 + sign * 0.3 * np.sin(0.8))) for sign in (1, -1)])


def test_propensities_are_falling_factorials():
    network = model({"X": 1, "Y": 1}, ("2 X -> X", 1), ("3 X + Y -> 0", 1), ("0 -> Y", 1))
    ways = network.evaluate([r.propensity for r in network.reactions], species=[[5, 2], [1, 7]])
    assert ways.tolist() == [[20, 0], [120, 0], [1, 1]]
