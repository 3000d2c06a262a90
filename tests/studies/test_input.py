import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from econoise import InputError
from econoise.studies.study import check_study, read_study

CLEAN = """\
# Prédateurs – a comment
experiment: lattice_densities
parameters:
  size: 32
  steps: 1000000
  prey_birth: 0.000000000001
sweep:
  predation: [0.1, 0.2, 0.3]
replicates: 10
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "my study.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_study(path).description

    return read


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.replace("1000000", "1E6").replace("0.000000000001", "1e-12"),
        CLEAN.replace("32", '"32"').replace("0.2", "'0.2'").replace("1000000", '"1e6"'),
        CLEAN.replace(": 10\n", ": 010\n").replace("32", "32.0").replace("0.1, ", ".1, "),
        CLEAN.replace("0.1, 0.2, 0.3", "0.1,0.2,0.3"),
        CLEAN.replace("[0.1, 0.2, 0.3]", "{from: 1e-1, to: 0.3, points: 3}"),
        CLEAN.replace(": ", ":\u00a0").replace("0.000000000001", "1e\u221212"),
        CLEAN.replace("\n", " \t\r\n"),
        f"---\n{CLEAN}...\n",
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
    ],
    ids=lambda variant: "",
)
def test_a_study_as_people_save_it_reads_like_a_clean_one(variant, read):
    assert read(variant) == read(CLEAN)


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.000000000001", "0,1", r"line 6: '0,1' is ambiguous"),
        ("0.000000000001", "'0,1'", r"'0,1' is ambiguous"),
        ("[0.1, 0.2, 0.3]", "[0,1, 0,2]", r"line 8: '0,1' is ambiguous"),
        ("1000000", "1,000", r"thousands separators"),
        ("  size: 32", "  size: 32\n  size: 64", r"line 5: duplicate key 'size'"),
        ("  size", "\tsize", r"line 4: .* tab"),
        ("size", "sise", r"parameters.sise: unknown key. Did you mean 'size'\?"),
        ("replicates", "replicate", r"replicate: unknown key. Did you mean 'replicates'\?"),
        ("predation", "predaton", r"sweep.predaton: unknown key. Did you mean 'predation'\?"),
        ("lattice_densities", "lattice_density", r"Did you mean 'lattice_densities'\?"),
        ("0.3]", "1.5]", r"sweep.predation: 1.5 is not allowed; it must be a number from 0 to 1"),
        ("0.000000000001", "-0.1", r"parameters.prey_birth: -0.1 is not allowed; it must be a number from 0 to 1"),
        ("0.000000000001", ".nan", r"parameters.prey_birth: .* from 0 to 1"),
        ("0.000000000001", "NaN", r"parameters.prey_birth: .* from 0 to 1"),
        ("0.000000000001", "true", r"parameters.prey_birth: .* from 0 to 1"),
        ("0.000000000001", "", r"prey_birth: an empty value is not allowed"),
        ("32", "32.5", r"parameters.size: .* a whole number from 2 to 16384"),
        ("32", "1e6", r"parameters.size: .* from 2 to 16384"),
        ("1000000", "1e12", r"GB of memory; the limit is"),
        ("[0.1, 0.2, 0.3]", "[]", r"sweep.predation: the sweep is empty"),
        ("0.3]", "0.1]", r"listed twice"),
        ("[0.1, 0.2, 0.3]", "{from: 0, to: 1, points: 5, scale: log}", r"sweep.predation: on a log scale"),
        ("[0.1, 0.2, 0.3]", "{from: 0, to: 1, points: 0}", r"sweep.predation.points: .* from 1 to 100000"),
        ("[0.1, 0.2, 0.3]", "&r {from: 0, to: 1, points: 9999}\n  predator_death: *r", r"grid points are more than"),
        (": 10\n", ": 1e7\n", r"runs are more than the limit"),
        ("size: 32", "period: 20\n  time_low: 5", r"either period, or time_low"),
        ("32", "[" * 500 + "]" * 500, r"nested deeper than"),
        ("32", "!!python/object/apply:os.getcwd []", r"tag .* is not supported"),
        ("# ", "#" * 2**20, r"larger than the limit"),
        (CLEAN, BOMB, r"expands to more than"),
        (CLEAN, "", r"the file is empty"),
        (CLEAN, "- 1", r"expected keys with values"),
        (CLEAN, f"{CLEAN}---\n{CLEAN}", r"more than one document"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_refused_with_file_and_cause(old, new, message, read):
    with pytest.raises(InputError, match=rf"my study\.yaml: .*{message}"):
        read(CLEAN.replace(old, new))


NETWORK = {"species": {"X": 5}, "reactions": [{"equation": "X -> 0", "rate": 1}]}


@pytest.mark.parametrize(
    ("experiment", "parameters", "message"),
    [
        ("extinction_path", {"payoff": 0.9}, r"payoff: .* ≥ 1.001"),
        ("extinction_path", {"birth": 0.1}, r"birth must be greater than death"),
        ("extinction_time", {"amplitude": 2}, r"amplitude must be less than payoff"),
        ("extinction_time", {"system_size": 1e5}, r"states; the limit is"),
        ("mean_field", {"duration": 1e300}, r"the limit is"),
        ("network_trajectories", {"species": {"X": 5}}, r"reactions: missing"),
        ("network_trajectories", NETWORK | {"species": {"Y": 5}}, r"names 'X', which is not among the species"),
        ("network_trajectories", NETWORK | {"species": {"X": 5, "time": 1}}, r"'time' would clash"),
        ("network_trajectories", NETWORK | {"species": {"X": 5, "../$(x)": 1}}, r"must be up to 64 letters"),
        ("network_trajectories", NETWORK | {"species": {"X": -5}}, r"species.X: -5 is not allowed"),
        (
            "network_trajectories",
            NETWORK | {"reactions": [{"equation": "X -> 0", "rate": -1}]},
            r"rate of .*reactions.0.* is -1",
        ),
        ("network_trajectories", NETWORK | {"reactions": [{"equation": "X -> 0", "rat": 1}]}, r"Did you mean 'rate'"),
    ],
)
def test_parameters_outside_a_methods_domain_are_refused(experiment, parameters, message):
    with pytest.raises(InputError, match=message):
        check_study({"experiment": experiment, "parameters": parameters}, "study")


def test_yamls_keywords_can_name_species(read):
    study = read(
        "experiment: network_trajectories\n"
        "parameters:\n  species: {NO: 1, y: 2}\n  reactions: [{equation: NO -> y, rate: 1}]"
    )
    assert study["parameters"]["species"] == {"NO": 1, "y": 2}


def test_a_description_is_itself_the_same_study():
    sweep = [{"reactions.0.rate": [1, 2], "duration": 5}, {"species.X": [7], "reactions.0.period": 3}]
    study = check_study({"experiment": "network_trajectories", "parameters": NETWORK, "sweep": sweep}, "study")
    again = check_study(study.description, "study")
    assert (again.points, again.description) == (study.points, study.description)
    assert [(p.reactions[0].rate, p.duration, p.species["X"]) for p in study.points] == [
        (1, 5, 5),
        (2, 5, 5),
        (1, 100, 7),
    ]


@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text(":,-[]{}&*!|>'\"#%?\t\n\0 .e1", max_size=5))
def test_a_damaged_study_is_read_or_refused(tmp_path_factory, start, length, text):
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_text(CLEAN[:start] + text + CLEAN[start + length :], encoding="utf-8")
    try:
        assert read_study(path).points
    except InputError as error:
        assert str(error).startswith(str(path))
