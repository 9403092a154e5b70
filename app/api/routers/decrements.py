"""The routes of multiple decrement."""

from app.api.routing import Operation, Post
from app.pricing.decrements.price import price_decrements
from app.pricing.decrements.table import decrement_table

ROUTES: list[Operation] = [
    Post(
        "/v1/multiple-decrement/table",
        calculate=decrement_table,
        examples={
            "Hartawan's three causes": "decrements/hartawan-table.json",
            "From multiple rates back to single ones": "decrements/back-to-single.json",
        },
        tag="Multiple decrement",
        summary="Convert rates and make the service table",
        description="Single-decrement rates to multiple-decrement probabilities or back, with survivors and exits.",
    ),
    Post(
        "/v1/multiple-decrement/price",
        calculate=price_decrements,
        examples={
            "Death, accident and surrender": "decrements/death-accident-surrender.json",
            "Hartawan's constant forces, for ever": "decrements/hartawan-forces.json",
        },
        tag="Multiple decrement",
        summary="Price a benefit for each cause",
        description="Premiums, expenses, interest and reserves work as they do for a policy.",
    ),
]
