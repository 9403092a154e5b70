"""The route of portfolios."""

from app.api.routing import Operation, Post
from app.examples import EXAMPLES
from app.jobs import portfolio

ROUTES: list[Operation] = [
    Post(
        "/v1/portfolios/price",
        calculate=portfolio.price_portfolio,
        examples={"Three couples, one of them with a fault": "portfolios/couples.json"},
        files={"csv": portfolio.portfolio_csv, "xlsx": portfolio.portfolio_xlsx},
        upload=portfolio.price_upload,
        upload_example={
            "product": EXAMPLES / "portfolios/credit-life-product.json",
            "file": EXAMPLES / "portfolios/credit-life-policies.csv",
        },
        upload_files={"csv": portfolio.upload_csv, "xlsx": portfolio.upload_xlsx},
        file_name="portfolio",
        tag="Policies",
        summary="Price many policies of one product",
        description="From JSON rows, or from a CSV or xlsx file. A bad row gets its own error; the rest are priced.",
    ),
]
