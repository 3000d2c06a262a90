import numpy as np
import pytest
from scipy import special

import econoise
from econoise import EconoiseError
from tests.helpers import assert_mean, reactions


def run(lattice, species, *rows, replicates=1, sweep=None, **keys):
    keys = {"lattice": lattice, "species": species, "reactions": reactions(*rows), "duration": 2, **keys}
    return econoise.run("network_lattice", keys, replicates=replicates, **({"sweep": sweep} if sweep else {}))


def by_run(tables, column="A"):
    return tables["densities"].pivot(index="replicate", columns="time", values=column).to_numpy()


@pytest.mark.parametrize("capacity", [1, None])
@pytest.mark.parametrize(("size", "dimensions"), [(1000, 1), (1024, 1), (30, 2), (32, 2), (11, 3), (16, 3)])
def test_hopping_spreads_as_a_random_walk(size, dimensions, capacity):
    """With or without exclusion, a site's surplus is found at a later time where a walker from it would be."""
    lattice = {"size": size, "dimensions": dimensions, "capacity": capacity}
    sites = run(lattice, {"A": 0.5}, ("A -> A'", 0.8), replicates=20, snapshots=2)["snapshots"]
    assert list(sites)[-dimensions - 1 :] == [*("layer", "row", "column")[-dimensions:], "A"]
    first, last = np.moveaxis(sites["A"].to_numpy().reshape(20, 2, *[size] * dimensions) - 0.5, 1, 0)
    stay, step = special.ive([0, 1], 0.8 * 2 / dimensions)
    moves = [(0, 1), *((sign, axis + 1) for sign in (1, -1) for axis in range(dimensions))]
    found = [(first * np.roll(last, *move)).reshape(20, -1).mean(1) / first.var() for move in moves]
    assert_mean(np.transpose(found), stay ** (dimensions - 1) * np.array([stay, *[step] * 2 * dimensions]), slack=0.002)


def test_the_critical_contact_process_decays_with_its_exponent():
    lattice, rows = {"size": 2**14, "dimensions": 1, "capacity": 1}, [("A -> A + A'", 3.29785), ("A -> 0", 1)]
    tables = run(lattice, {"A": 1}, *rows, replicates=8, duration=640, sample_interval=20, snapshots=0)
    assert_mean(np.log(by_run(tables)[:, 1] / by_run(tables)[:, -1]) / np.log(32), 0.1595, slack=0.002)


@pytest.mark.parametrize("capacity", [1, None])
@pytest.mark.parametrize(
    ("rate", "keys", "integral"),
    [
        ("1 + sin(5 * t)", {}, lambda t: t + (1 - np.cos(5 * t)) / 5),
        ("1 / (2.1 - t)", {}, lambda t: np.log(2.1 / (2.1 - t))),
        ("1 / (1 + t * t - t)", {}, lambda t: (np.arctan((2 * t - 1) / 3**0.5) + np.pi / 6) * 2 / 3**0.5),
        ("1000 * exp(-(1000 * (t - 1.3))^2)", {}, lambda t: np.pi**0.5 * (t > 1.3)),
        ("if(mod(t, 1) < 0.25, 2, 0)", {}, lambda t: t / 2),
        ("k", {"constants": {"k": 1}, "events": [{"at": 1, "set": {"k": "k / 4"}}]}, lambda t: [0, 1, 1.25]),
        ("k", {"environment": {"k": {"kind": "table", "data": "0 0; 3 3"}}}, lambda t: t**2 / 2),
    ],
    ids=["wave", "near a pole", "loose bounds", "pulse", "switch", "event", "table"],
)
def test_deaths_follow_a_rate_that_varies(rate, keys, integral, capacity):
    tables = run({"size": 24, "capacity": capacity}, {"A": 1}, ("A -> 0", rate), replicates=30, snapshots=0, **keys)
    assert_mean(by_run(tables), np.exp(-np.array(integral(np.arange(3)))), slack=1e-12)


def test_coloured_noise_drives_immigration_and_is_recorded():
    noise = {"kind": "ornstein_uhlenbeck", "mean": 0, "sd": 1, "correlation_time": 1, "step": 0.25}
    keys = {"environment": {"x": noise}, "record": ["x"], "sample_interval": 0.25}
    tables = run({"size": 16}, {"A": 0}, ("0 -> A", "exp(x)"), replicates=30, **keys)
    assert_mean(np.diff(by_run(tables)) / np.exp(by_run(tables, "x")[:, :-1]), 0.25)
    assert by_run(tables, "x").std() > 0.7


def test_individuals_above_a_lowered_capacity_stay_and_a_raised_one_fills():
    lattice = {"size": 16, "capacity": "if(t < 1, 2.5, if(t < 2, 1, if(t < 3, 7, 150)))"}
    tables = run(lattice, {"A": 0}, ("0 -> A", 400), duration=4)
    assert by_run(tables).tolist() == [[0, 2, 2, 7, 150]]


def test_the_start_is_exact_and_within_the_capacity():
    starts = {"A": "1 / 2", "B": 1, "C": "1 / 2"}
    tables = run(
        {"size": "L", "capacity": 2}, starts, ("A -> B", 0), constants={"L": 3}, sweep={"constants.L": [5, 7, 8]}
    )
    assert (tables["snapshots"][["A", "B", "C"]].sum(axis=1) == 2).all()
    assert tables["densities"].iloc[-1][["A", "B", "C"]].tolist() == [0.5, 1, 0.5]


def test_record_gives_means_over_sites_and_pairs():
    keys = {"definitions": {"pairs": "A * A'", "taken": "A > 0"}, "record": ["pairs", "taken"]}
    tables = run({"size": 9}, {"A": 1}, ("A -> A + A'", 1), **keys)
    a = tables["snapshots"].query("time == 2")["A"].to_numpy().reshape(9, 9)
    expected = [np.mean([a * np.roll(a, 1, axis) for axis in (0, 1)]), (a > 0).mean()]
    np.testing.assert_allclose(tables["densities"].iloc[-1][["pairs", "taken"]].astype(float), expected)


def test_a_propensity_may_be_undefined_where_its_reactants_are_missing():
    law = [{"equation": "A + B -> 2 B", "propensity": "50 * A * B / (A + B)"}, *reactions(("B -> B'", 30))]
    assert by_run(run({"size": 4}, {"A": 0.5, "B": 0.5}, reactions=law, duration=20))[0, -1] == 0


def test_a_run_that_explodes_ends_and_is_marked():
    tables = run({"size": 4}, {"A": 1}, ("A -> 2 A", 1), duration=50, population_limit=1600)
    (end,) = tables["over_limit"].itertuples()
    assert (end.A, tables["densities"]["time"].max()) == (1601 / 16, int(end.time))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lattice": {"size": 1}}, "lattice.size: 1 is not allowed"),
        ({"lattice": {"size": "5 + t"}}, "lattice.size: it cannot change"),
        ({"lattice": {"dimensions": 4}}, "lattice.dimensions: 4 is not allowed"),
        ({"lattice": {"size": 1000, "dimensions": 3}}, "too many"),
        ({"lattice": {"capacity": "K"}}, "lattice.capacity: .*Unknown name"),
        ({"lattice": {"capacity": "A'"}}, "not a species"),
        ({"lattice": {"capacity": "sqrt(1 - t)"}}, "undefined"),
        ({"species": {"A": 30}}, "Starts are densities"),
        ({"species": {"A": -1}}, "must be ≥ 0"),
        ({"species": {"A": 1, "row": 0}}, "clash"),
        ({"equations": {"A": "-A"}}, "needs reactions"),
        ({"events": [{"at": 1, "set": {"A": 0}}]}, "events.0: on a lattice"),
        ({"reactions": reactions(("A -> 0", "1 - t"))}, "propensity of 'A -> 0'.* is -"),
        ({"reactions": reactions(("A -> A'", "1 / (1 - A')")), "lattice": {"size": 20}}, "is (inf|-).*A' = "),
        ({"reactions": [{"equation": "A -> 0", "propensity": 1}]}, "make a count negative"),
    ],
)
def test_refusals_name_their_cause(keys, message):
    usual = {"lattice": {"size": 20, "capacity": 1}, "species": {"A": 0.5}, "reactions": reactions(("A -> 0", 1))}
    with pytest.raises(EconoiseError, match=f"(?s){message}"):
        econoise.run("network_lattice", usual | {"duration": 3} | keys)
