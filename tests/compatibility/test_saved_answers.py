"""No upgrade moves a price unannounced. These answers show that a figure has not changed, not that it is right."""

import json

import pytest

from tests.compatibility.figures import SAVED, changes

CASES = [
    pytest.param(case, id=f"{file.stem}: {case['name']}")
    for file in sorted(SAVED.glob("*.jsonl"))
    for case in map(json.loads, file.read_bytes().splitlines())
]


@pytest.mark.parametrize("case", CASES)
def test_a_saved_request_gets_its_saved_answer(client, case):
    response = client.post(case["path"], json=case["request"])
    assert response.status_code == case["status"], response.text
    assert list(changes(case["answer"], response.json())) == []


def test_there_are_saved_answers():
    assert CASES


@pytest.mark.parametrize(
    ("current", "expected"),
    [
        ({"net": 1e6 + 1e-4, "rates": [1e-12], "reserves": [1e-9], "new": 1}, []),
        ({"net": 1e6 + 0.01, "rates": [1e-12], "reserves": [0.0]}, ["/net was 1000000.0 and is 1000000.01"]),
        ({"net": 1e6, "rates": [2e-12], "reserves": [0.0]}, ["/rates/0 was 1e-12 and is 2e-12"]),
        ({"net": 1e6, "rates": [1e-12], "reserves": [0.01]}, ["/reserves/0 was 0.0 and is 0.01"]),
        ({"net": 1e6, "rates": [1e-12, 0], "reserves": [0.0]}, ["the length of /rates was 1 and is 2"]),
        ({"rates": [1e-12], "reserves": [0.0]}, ["/net is gone"]),
    ],
)
def test_fields_may_be_added_but_no_figure_may_move(current, expected):
    assert list(changes({"net": 1e6, "rates": [1e-12], "reserves": [0.0]}, current)) == expected


@pytest.mark.parametrize(
    ("name", "kept", "moved"), [("aic", 1e-10, 1e-8), ("theta", 1e-7, 1e-5), ("standard_error", 1e-6, 1e-4)]
)
def test_a_fitted_figure_is_held_to_the_accuracy_of_its_method(name, kept, moved):
    def is_changed(change):
        return bool(list(changes({"fits": [{name: 1.0}]}, {"fits": [{name: 1 + change}]})))

    assert (is_changed(kept), is_changed(moved)) == (False, True)


def test_a_warning_may_be_added_but_none_may_go():
    saved = {"rows": [{"warnings": [{"code": "old"}]}]}
    assert not list(changes(saved, {"rows": [{"warnings": [{"code": "new"}, {"code": "old"}]}]}))
    assert list(changes(saved, {"rows": [{"warnings": [{"code": "new"}]}]}))
