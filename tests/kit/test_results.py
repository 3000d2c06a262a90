from pathlib import Path

import pytest

import econoise
from econoise import InputError
from tests.made_up import result, table


def test_parts_are_found_by_numbers_expressions_and_missing_values():
    rows = {"constants.k": ["1.5", "1.5", "2 * b", "2 * b"], "limit": [None, 3, None, 3], "v": [0, 1, 2, 3]}
    sweep = [{"constants.k": [1.5, "2 * b"], "limit": [None, 3]}]
    whole = result(t=table(rows), sweep=sweep, parameters={"constants": {"k": 1.5, "b": 7}, "size": 4})
    assert [part["t"]["v"].tolist() for part in whole.each()] == [[0], [1], [2], [3]]
    assert whole.at(k=1.5, b=7, size=4).at(limit=None)["t"]["v"].tolist() == [0]
    assert whole.at(k="2 * b").values("limit").tolist() == [None, 3]
    with pytest.raises(InputError, match="no point"):
        whole.at(size=5)
    with pytest.raises(InputError, match="Did you mean 'limit'"):
        whole.at(limt=3)
    with pytest.raises(InputError, match="no table 'tt'"):
        whole["tt"]


def test_by_run_orders_by_replicate_and_refuses_ragged_runs():
    rows = {"a": [1, 1, 2, 2], "replicate": [0, 1, 0, 1], "v": [1, 2, 3, 4]}
    assert result(t=table(rows), sweep=[{"a": [1, 2]}], replicates=2).by_run("t", "v").tolist() == [[1, 3], [2, 4]]
    with pytest.raises(InputError, match="differ in length"):
        result(t=table({"replicate": [0, 0, 0, 1], "v": [1, 2, 3, 4]}), replicates=2).by_run("t", "v")


def test_only_warnings_with_rows_are_noticed():
    tables = {
        "none": table({"v": []}, warning="Never."),
        "some": table({"v": [1, 2]}, warning="{count} ended {early}."),
    }
    assert result(remarks=["Mind."], **tables).notices == ["2 ended {early}.", "Mind."]


def test_tables_of_different_studies_are_not_taken_for_one():
    first, second = table({"v": [1]}), table({"v": [2]})
    result(first=first, parameters={"a": 1}), result(second=second, parameters={"a": 2})
    with pytest.raises(InputError, match="different studies"):
        econoise.result({"first": first[0], "second": second[0]})


def test_a_study_stored_by_the_first_release_opens_and_plots():
    stored = econoise.result(Path(__file__).parent.parent / "store" / "format_1")
    assert stored.notices == []
    assert [ax.get_ylabel() for ax in econoise.plot(stored).axes][:2] == ["predator", "prey"]
