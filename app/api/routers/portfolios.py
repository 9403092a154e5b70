"""The route of portfolios."""

from functools import partial

from fastapi import APIRouter

from app.api.calculations import Calculate, CalculationRoute
from app.examples import EXAMPLES
from app.jobs import portfolio
from app.schemas.policies.portfolio import PortfolioAnswer, PortfolioRequest, PortfolioUpload

router = APIRouter(prefix="/v1/portfolios", tags=["Policies"], route_class=CalculationRoute)

router.add_api_route(
    "/price",
    Calculate(
        portfolio.price_portfolio,
        PortfolioRequest,
        examples={"Three couples, one of them with a fault": "portfolios/couples.json"},
        form=PortfolioUpload,
        form_example={
            "product": EXAMPLES / "portfolios/credit-life-product.json",
            "file": EXAMPLES / "portfolios/credit-life-policies.csv",
        },
        files={name: partial(portfolio.portfolio_file, name) for name in ("csv", "xlsx")},
        file_name="portfolio",
    ),
    methods=["POST"],
    response_model=PortfolioAnswer,
    summary="Price many policies of one product",
    description="From JSON rows, or from a CSV or xlsx file. A bad row gets its own error; the rest are priced.",
)
