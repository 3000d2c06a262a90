"""Small SBML models with closed solutions, built through libSBML at both levels."""

import math

import libsbml
import numpy as np
import pytest

import econoise
from econoise import InputError
from tests.helpers import assert_mean


def make(owner, kind, math=None, **values):
    made = getattr(owner, f"create{kind}")()
    if hasattr(made, "initDefaults"):
        made.initDefaults()
    for key, value in values.items():
        getattr(made, f"set{key[0].upper()}{key[1:]}")(value)
    if math:
        made.setMath(libsbml.parseL3Formula(math))
    return made


class Cell:
    """A compartment of size 2, in which A, at concentration 5, turns into B."""

    def __init__(self, folder, level=(3, 1), law="k * A * cell", reversible=False, products=1):
        self.path, self.document = folder / "cell.xml", libsbml.SBMLDocument(*level)
        self.model = model = self.document.createModel()
        make(model, "Compartment", id="cell", size=2, constant=False)
        make(model, "Species", id="A", compartment="cell", initialConcentration=5)
        make(model, "Species", id="B", compartment="cell", initialAmount=0)
        make(model, "Parameter", id="k", value=0.5, constant=False)
        self.reaction = make(model, "Reaction", id="turn", reversible=reversible)
        make(self.reaction, "Reactant", species="A", constant=True)
        make(self.reaction, "Product", species="B", stoichiometry=products, constant=True)
        make(self.reaction, "KineticLaw", law)

    def event(self, trigger, **changes):
        event = make(self.model, "Event", id=f"e{self.model.getNumEvents()}", useValuesFromTriggerTime=True)
        make(event, "Trigger", trigger, initialValue=True, persistent=True)
        for name, value in changes.items():
            make(event, "EventAssignment", value, variable=name)
        return event

    def run(self, experiment="model_ode", replicates=1, **keys):
        libsbml.writeSBML(self.document, str(self.path))
        tables = econoise.run(experiment, {"model": self.path, "duration": 2, **keys}, replicates=replicates)
        return tables["abundances" if experiment == "model_ode" else "counts"].query("time == 2")


@pytest.mark.parametrize("level", [(2, 4), (3, 1), (3, 2)])
def test_amounts_local_parameters_functions_and_initial_assignments(level, tmp_path):
    cell = Cell(tmp_path, level, "twice(k) * A * cell", products=1.5)
    make(cell.model, "FunctionDefinition", "lambda(A, 2 * A)", id="twice")
    make(cell.reaction.getKineticLaw(), "LocalParameter" if level[0] == 3 else "Parameter", id="k", value=0.125)
    make(cell.model, "InitialAssignment", "A / 5 + k", symbol="B")
    left = 10 * math.exp(-0.5)
    assert list(cell.run()[["A", "B"]].iloc[0]) == pytest.approx([left, 3 + 1.5 * (10 - left)])


def test_a_constant_can_be_changed_beside_the_file(tmp_path):
    assert Cell(tmp_path).run(constants={"k": 1})["A"].item() == pytest.approx(10 * math.exp(-2))


def test_rules_in_a_growing_compartment(tmp_path):
    cell = Cell(tmp_path, law="k * A")
    make(cell.model, "RateRule", "1", variable="cell")
    for name in ("C", "t"):
        make(cell.model, "Species", id=name, compartment="cell", initialConcentration=1, boundaryCondition=True)
    make(cell.model, "RateRule", "3", variable="C")
    make(cell.model, "AssignmentRule", "piecewise(C, time > 1, 0)", variable="t")
    assert list(cell.run()[["A", "C", "t_"]].iloc[0]) == pytest.approx([10 / math.sqrt(2), 28, 28])


def test_simultaneous_events_use_the_values_at_their_trigger(tmp_path):
    cell = Cell(tmp_path, law="0")
    cell.event("time >= 1", A="B")
    cell.event("time >= 1", B="A")
    assert list(cell.run()[["A", "B"]].iloc[0]) == [0, 10]


def test_a_reversible_law_is_simulated_as_two_reactions(tmp_path):
    counts = Cell(tmp_path, law="cell * (5 * A - 5 * B)", reversible=True).run("network_trajectories", 2000)
    assert_mean((counts["A"] - 5) ** 2, 2.5)
    assert np.all(counts["A"] + counts["B"] == 10)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda cell: make(cell.event("time > 1", k="1"), "Delay", "1"), "delay of event"),
        (lambda cell: make(cell.event("time > 1", k="1"), "Priority", "1"), "priority"),
        (lambda cell: cell.event("time > 1", A="1", cell="3"), "resize"),
        (lambda cell: make(cell.model, "AlgebraicRule", "k - 1"), "algebraic"),
        (lambda cell: make(cell.model, "Constraint", "A > 1"), "constraint"),
        (lambda cell: make(cell.model, "AssignmentRule", "delay(A, 1)", variable="k"), "function delay"),
        (lambda cell: cell.reaction.setFast(True), "fast reaction"),
        (lambda cell: cell.model.setConversionFactor("k"), "conversion factor"),
        (
            lambda cell: cell.document.enablePackage(libsbml.CompExtension.getXmlnsL3V1V1(), "comp", True),
            "package comp",
        ),
        (lambda cell: cell.model.getParameter("k").unsetValue(), "'k' is used, but has no value"),
    ],
)
def test_anything_else_is_refused_by_name(change, named, tmp_path):
    change(cell := Cell(tmp_path))
    with pytest.raises(InputError, match=named):
        cell.run()


@pytest.mark.parametrize(
    ("text", "message"),
    [("<sbml", "not valid XML"), ("<a/>", "not valid SBML"), ("<!DOCTYPE a><a/>", "DOCTYPE"), ("<a>" * 999, "nested")],
)
def test_other_files_are_refused(text, message, tmp_path):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        econoise.run("model_ode", {"model": tmp_path / "a.xml"})
