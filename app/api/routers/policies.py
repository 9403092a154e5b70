"""The routes of policies."""

from app.api.routing import Operation, Post
from app.jobs.downloads import quote_xlsx, rate_card_xlsx
from app.pricing.grid.grid import price_grid
from app.pricing.quote.answer import price_policy

ROUTES: list[Operation] = [
    Post(
        "/v1/policies/price",
        calculate=price_policy,
        files={"xlsx": quote_xlsx},
        file_name="quote",
        examples={
            "Term cover on a couple, under Frank's copula": "policies/joint-life-term.json",
            "An endowment with expenses, paid monthly for seven years": "policies/endowment-with-expenses.json",
            "Credit life on an 18-month loan": "policies/credit-life.json",
            "A widow's pension, with reserves after the death": "policies/widows-pension.json",
            "Subadra et al.'s contract, with a level premium": "policies/subadra-level.json",
            "Subadra et al.'s contract, with an increasing premium": "policies/subadra-increasing.json",
            "Subadra et al.'s contract, with a decreasing premium": "policies/subadra-decreasing.json",
        },
        tag="Policies",
        summary="Price a policy",
        description="One policy on one to eight lives: its premiums, present values and reserves, with the workings.",
    ),
    Post(
        "/v1/policies/grid",
        calculate=price_grid,
        files={"xlsx": rate_card_xlsx},
        file_name="rate-card",
        examples={"A rate card: age down, term across": "grids/rate-card.json"},
        tag="Policies",
        summary="Price a policy along axes",
        description="Rate cards and sensitivities. A cell that cannot be priced has its own errors.",
    ),
]
