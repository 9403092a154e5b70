"""The workbooks that routes and commands offer. Each imports its writer when it runs, so that a quote never does."""

from app.errors import Refusal
from app.pricing.context import Context
from app.pricing.grid.grid import price_cells
from app.pricing.quote.answer import full_answer
from app.pricing.quote.quote import quote_policy
from app.pricing.states.answer import states_answer, value_request
from app.schemas.policies.grid import Grid
from app.schemas.policies.policy import Policy
from app.schemas.states import MultiState

_SMALLER_WORKBOOK = "Use fewer benefits, years or payment dates in a workbook."


def quote_xlsx(request: Policy, context: Context) -> bytes:
    from app.files.outputs.quote_workbook import policy_workbook, workbook_seconds

    quote = quote_policy(request.model_copy(update={"detail": "full"}), context)
    context.afford(workbook_seconds(quote.statement), "/benefits", _SMALLER_WORKBOOK)
    return policy_workbook(quote, full_answer(quote, context))


def states_xlsx(request: MultiState, context: Context) -> bytes:
    from app.files.outputs.quote_workbook import states_workbook, workbook_seconds

    request = request.model_copy(update={"detail": "full"})
    valued = value_request(request, context)
    factors = valued.contract.years * (3 * len(request.states) + len(request.transitions))
    context.afford(workbook_seconds(valued.statement, factors), "/benefits", _SMALLER_WORKBOOK)
    return states_workbook(valued, states_answer(request, valued))


def rate_card_xlsx(request: Grid, context: Context) -> bytes:
    from app.files.outputs.rate_card import rate_card

    if len(request.axes) != 2:
        raise Refusal.at("/axes", "needs_two_axes", "A rate card has one axis down and one across. Give exactly two.")
    return rate_card(request, *price_cells(request.model_copy(update={"detail": "full"}), context))
