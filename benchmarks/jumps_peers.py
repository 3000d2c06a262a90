"""Other exact simulators, each given a `Case`. Each returns a function that makes all of its runs."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import libsbml

from benchmarks.jumps_models import Case
from econoise.models.equation import parse_equation

Work = Callable[[], object]


def _reactions(case: Case) -> list[tuple[float, list[str], list[str]]]:
    """The rate, and each side with a name for each individual."""
    sides = [parse_equation(equation)[:2] for equation, _ in case.reactions]
    return [
        (float(rate), *([name for name, count in side.items() for _ in range(count)] for side in both))
        for (_, rate), both in zip(case.reactions, sides, strict=True)
    ]


def rebop(case: Case, sparse: bool) -> Work:
    """Its compiled core, without the xarray result that would cost more than a small outbreak does."""
    import rebop

    system = rebop.Gillespie()
    for reaction in _reactions(case):
        system.add_reaction(*reaction)
    core = system.gillespie
    core.set_init(case.species)
    return lambda: [
        core.run(case.duration, case.samples, params={}, seed=seed, sparse=sparse) for seed in range(case.runs)
    ]


def roadrunner(case: Case) -> Work:
    import roadrunner

    document = libsbml.SBMLDocument(2, 4)
    model = document.createModel()
    cell = model.createCompartment()
    cell.setId("cell"), cell.setSize(1)
    for name, count in case.species.items():
        species = model.createSpecies()
        species.setId(name), species.setCompartment("cell"), species.setInitialAmount(count)
        species.setHasOnlySubstanceUnits(True)
    for index, (rate, reactants, products) in enumerate(_reactions(case)):
        reaction = model.createReaction()
        reaction.setId(f"r{index}"), reaction.setReversible(False)
        for names, create in ((reactants, reaction.createReactant), (products, reaction.createProduct)):
            for name in names:
                create().setSpecies(name)
        factors = [f"({name} - 1)" if name in reactants[:i] else name for i, name in enumerate(reactants)]
        reaction.createKineticLaw().setFormula(" * ".join([repr(rate), *factors]))
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size, runner.integrator.seed = False, 1

    def once() -> object:
        runner.reset()
        return runner.simulate(0, case.duration, case.samples + 1)

    return lambda: [once() for _ in range(case.runs)]


def bngsim(case: Case) -> Work:
    """From a BioNetGen network file, its own format."""
    import bngsim

    number = {name: str(index) for index, name in enumerate(case.species, 1)}
    reactions = list(enumerate(_reactions(case), 1))
    blocks = {
        "parameters": [f"{i} k{i} {rate!r}" for i, (rate, _, _) in reactions],
        "species": [f"{number[name]} {name}() {count}" for name, count in case.species.items()],
        "reactions": [
            f"{i} {' '.join(','.join(map(number.get, side)) or '0' for side in sides)} k{i}"
            for i, (_, *sides) in reactions
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.net")
        path.write_text("".join("\n".join([f"begin {key}", *rows, f"end {key}\n"]) for key, rows in blocks.items()))
        simulator = bngsim.Simulator(bngsim.Model.from_net(path), method="ssa")
    return lambda: simulator.run_replicates(case.runs, t_span=(0, case.duration), n_points=case.samples + 1, seed=1)


PEERS = {
    "rebop": partial(rebop, sparse=False),
    "rebop, sparse": partial(rebop, sparse=True),
    "libRoadRunner": roadrunner,
    "BNGsim": bngsim,
}
