"""The route of aggregate claims."""

from app.api.routing import Operation, Post
from app.examples import EXAMPLES
from app.jobs.uploads.members import aggregate_upload
from app.pricing.aggregate.claims import aggregate_claims

ROUTES: list[Operation] = [
    Post(
        "/v1/aggregate-claims/distribution",
        calculate=aggregate_claims,
        examples={
            "Group life at three sites, with shocks and a layer": "aggregate/group-life.json",
            "Three policies and a global shock (Pramesti and Kartiko, corrected)": "aggregate/three-policies.json",
            "Random benefits": "aggregate/random-benefits.json",
        },
        upload=aggregate_upload,
        upload_example={
            "file": EXAMPLES / "aggregate/members.csv",
            "mortality": "tmi-2019",
            "retentions": [100_000_000],
            "levels": [0.995],
        },
        tag="Aggregate claims",
        summary="Find the distribution of total claims",
        description=(
            "The individual risk model with common shocks, for one year: the distribution of a portfolio's total "
            "claims, its stop-loss and layer premiums, VaR and TVaR. No Poisson or normal approximation is made. "
            "To read the members from a CSV file or a workbook, send a form with the other fields as its parts."
        ),
    ),
]
