import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from econoise import InputError
from econoise.models.equation import parse_equation

names = st.from_regex(r"[A-Za-zα-ω_][A-Za-z0-9_]{0,5}", fullmatch=True)
sides = st.dictionaries(names, st.integers(1, 5), max_size=3)


@given(sides, sides, st.sampled_from(["", " ", "  "]))
def test_a_written_equation_reads_back(reactants, products, gap):
    assume(reactants != products)
    written = [
        f"{gap}+{gap}".join(f"{n}{gap}{name}" for name, n in side.items()) or "0" for side in (reactants, products)
    ]
    assert parse_equation(f"{gap}->{gap}".join(written)) == (reactants, products, False)


@given(st.one_of(st.text(), st.lists(st.sampled_from([*"XY20+ ->()*.٣²", "->", "->"])).map("".join)))
def test_any_text_is_read_or_refused(text):
    try:
        reactants, products, _ = parse_equation(text)
    except InputError as error:
        assert repr(text) in str(error)
    else:
        assert all(count > 0 and name in text for side in (reactants, products) for name, count in side.items())


def test_repeated_species_add_up():
    assert parse_equation("X + X + Y → ∅") == ({"X": 2, "Y": 1}, {}, False)


def test_empty_sides_bursts_and_two_way_arrows():
    assert parse_equation("-> 100 X") == ({}, {"X": 100}, False)
    assert parse_equation("A <-> 2 B") == ({"A": 1}, {"B": 2}, True)


@pytest.mark.parametrize(
    "text", ["X", "->", "X <- Y", "X -> Y -> Z", "1.5 X -> 0", "0 X -> Y", "X -> X", "exit() -> X"]
)
def test_bad_equations_are_refused(text):
    with pytest.raises(InputError):
        parse_equation(text)
