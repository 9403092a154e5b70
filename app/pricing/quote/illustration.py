"""One policy's illustration, under its own cash values and reserve rule."""

from app.pricing.context import Context
from app.pricing.explain.illustration import OUTLIVED, illustration
from app.pricing.projecting.timeline import Timeline, projecting_seconds
from app.pricing.projecting.values import PolicyValues
from app.pricing.quote.quote import Quote
from app.pricing.row_faults import RowFaults
from app.pricing.valuing.batch import Batch
from app.schemas.policies.answer import IllustrationYear
from app.schemas.workings import Notice


def illustrate(quote: Quote, values: PolicyValues, context: Context, warnings: list[Notice]) -> list[IllustrationYear]:
    """Adds its warnings to the list. It has a batch of its own, since a rule's table may outlast the policy's."""
    (_, product, basis), faults = quote.policy, RowFaults()
    batch = Batch(product, basis, quote.block.batch.points, faults, values.bases)
    context.afford(batch.seconds + projecting_seconds(batch, 12), "/detail", "Ask for a summary, or use fewer lives.")
    blocks = list(batch.blocks())
    faults.refuse_if_any()
    timeline = Timeline(blocks[0], 12)
    first, rule = timeline.premium, values.reserving
    cash_values = values.cash_values.prepare(timeline)(first)
    reserves = rule.floored(rule.prepare(timeline)(first, cash_values), cash_values) if rule else None
    rows = illustration(timeline, values, basis, first, cash_values, reserves)
    warnings += [OUTLIVED] * bool(values.outlived(timeline, basis))
    faults.refuse_if_any()
    return rows
