"""The routes of policies."""

from app.api.routing import Operation, Post
from app.pricing.policy import price_policy

ROUTES: list[Operation] = [
    Post(
        "/v1/policies/price",
        calculate=price_policy,
        examples={"Term cover on a couple, under Frank's copula": "policies/joint-life-term.json"},
        tag="Policies",
        summary="Price a policy",
        description="One policy on one to eight lives: its premiums, present values and reserves, with the workings.",
    ),
]
