"""Each calculation gives the same answer by route, by command and by direct call."""

import json

import pytest

from app.commands.status import Exit
from app.examples import EXAMPLES
from tests.pricing.calls import card, cover, example, grid, price, profit, states, table

CALCULATIONS = pytest.mark.parametrize(
    ("words", "path", "call", "name"),
    [
        (["price"], "/v1/policies/price", price, "policies/widows-pension"),
        (["grid"], "/v1/policies/grid", grid, "grids/rate-card"),
        (["decrement", "table"], "/v1/multiple-decrement/table", table, "decrements/back-to-single"),
        (["decrement", "price"], "/v1/multiple-decrement/price", cover, "decrements/hartawan-forces"),
        (["profit"], "/v1/profit-tests/run", profit, "profit-tests/endowment"),
        (["profit"], "/v1/profit-tests/grid", card, "profit-tests/endowment-card"),
        (["states"], "/v1/multi-state/price", states, "states/disability-income"),
    ],
)


@CALCULATIONS
def test_the_route_and_the_command_give_the_same_answer(client, jiwa, words, path, call, name):
    outcome = jiwa(*words, EXAMPLES / f"{name}.json")
    assert outcome.status == Exit.DONE
    assert json.loads(outcome.output) == client.post(path, json=example(name)).json() == call(example(name))


@CALCULATIONS
def test_both_refuse_at_the_same_field(client, jiwa, tmp_path, words, path, call, name):
    request, file = example(name) | {"detail": "everything"}, tmp_path / "request.json"
    file.write_text(json.dumps(request))
    outcome, response = jiwa(*words, file), client.post(path, json=request)
    assert (outcome.status, outcome.output, response.status_code) == (Exit.REFUSED, b"", 422)
    assert [error["pointer"] for error in response.json()["errors"]] == ["/detail"]
    assert "/detail" in outcome.errors
