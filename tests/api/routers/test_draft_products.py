import json

from app.examples import EXAMPLES

ROUTE = "/v1/products/describe"
DRAFT = json.loads((EXAMPLES / "products" / "kredit-syariah-2027-01.json").read_bytes())


def test_a_draft_is_described_as_it_will_be_once_loaded(client, shop):
    assert client.post(ROUTE, json=DRAFT).json() == shop.get("/v1/products/kredit-syariah").json()
    assert client.get("/v1/products").json() == {"products": []}


def test_faults_point_into_the_draft(client):
    errors = client.post(ROUTE, json=DRAFT | {"split": [{"name": "half", "share": 0.5}]}).json()["errors"]
    assert [(error["pointer"], error["code"]) for error in errors] == [("/split", "shares_not_whole")]


def test_a_product_may_be_called_describe(client):
    assert client.get(ROUTE).json()["code"] == "unknown_product"
