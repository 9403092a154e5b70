"""A fit goes into a policy unchanged."""

import pytest

from app.examples import EXAMPLES
from tests.simulated_couples import ages_at_death, book


def test_a_fitted_book_prices_the_survival_of_the_couples_that_it_came_from(client):
    request = {"couples": book("clayton", 1.0, 3000, seed=1), "families": ["clayton"], "detail": "summary"}
    (fit,) = client.post("/v1/copulas/fit", json=request).json()["fits"]
    policy = {
        "lives": [{"age": 70, "mortality": margin["mortality"]} for margin in fit["margins"]],
        "dependence": fit["dependence"],
        "interest": 0,
        "term": 15,
        "benefits": [{"type": "survival", "amount": 1}],
    }
    price = client.post("/v1/policies/price", json=policy).json()["premium"]["net_single"]
    first_deaths = ages_at_death("clayton", 1.0, 20_000, seed=2).min(axis=1)
    assert price == pytest.approx((first_deaths > 85).sum() / (first_deaths > 70).sum(), abs=0.025)


def test_an_upload_names_the_line_at_fault(client):
    lines = (EXAMPLES / "copulas/couples.csv").read_text().splitlines()
    lines[4] = "70,68,85,15,1,0"
    response = client.post("/v1/copulas/fit", files={"file": ("couples.csv", "\n".join(lines))})
    (fault,) = response.json()["errors"]
    assert (response.status_code, fault["pointer"]) == (422, "/file")
    assert fault["detail"].startswith('Line 5, under "years_1": This makes an age of 155')
