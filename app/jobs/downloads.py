"""The workbooks that routes and commands offer. Each imports its writer when it runs, so that a quote never does."""

from app.pricing.context import Context
from app.schemas.policies.grid import Grid
from app.schemas.policies.policy import Policy


def quote_xlsx(request: Policy, context: Context) -> bytes:
    from app.files.outputs.quote_workbook import quote_workbook

    return quote_workbook(request, context)


def rate_card_xlsx(request: Grid, context: Context) -> bytes:
    from app.files.outputs.rate_card import rate_card

    return rate_card(request, context)
