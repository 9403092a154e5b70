"""One policy, priced as a batch of one, with the arrays kept for its workings."""

from dataclasses import dataclass

from app.engine.models.joint_law import JointLaw
from app.engine.valuation.equivalence import Valuation
from app.pricing.context import Context
from app.pricing.explain.statement import Statement
from app.pricing.policies.model_points import Risks, RowValues, resolve_risks
from app.pricing.product.contract import Plan, joint_law, open_reaches, plan_contract
from app.pricing.product.product import Product, resolve_product
from app.pricing.row_faults import QuoteFaults
from app.pricing.valuing.cost import QUOTE_SECONDS, policy_seconds, setup_seconds
from app.schemas.policies.policy import Policy


@dataclass(frozen=True, slots=True)
class Draft:
    """A policy that has been checked and costed, but not yet valued."""

    product: Product
    risks: Risks
    plan: Plan

    @property
    def seconds(self) -> float:
        own_tables = sum(source.table is None for (source,) in self.product.sources)
        return QUOTE_SECONDS * (1 + own_tables) + policy_seconds(
            self.product, self.plan, self.product.request.detail == "full"
        )


@dataclass(frozen=True, slots=True)
class Quote:
    product: Product
    risks: Risks
    plan: Plan
    law: JointLaw
    statement: Statement


def draft_policy(request: Policy, context: Context) -> Draft:
    product, faults = resolve_product(request, context.tables), QuoteFaults()
    risks = resolve_risks(product, RowValues(1, {}, faults.reject))
    faults.refuse_if_any()
    reach = {status: years.item() for status, years in open_reaches(product, risks).items()}
    return Draft(product, risks, plan_contract(product, product.term_months, request.premium.term or 0, reach))


def value_draft(draft: Draft) -> Quote:
    product, faults = draft.product, QuoteFaults()
    law = joint_law(product, draft.plan, draft.risks.lives, faults.reject)
    faults.refuse_if_any()
    valuation = Valuation(draft.plan.contract, law, product.curve)
    statement = Statement(valuation, product.request.premium, product.request.sum_assured)
    return Quote(product, draft.risks, draft.plan, law, statement)


def quote_policy(request: Policy, context: Context) -> Quote:
    draft = draft_policy(request, context)
    context.afford(
        draft.seconds + setup_seconds(draft.product),
        "/detail" if request.detail == "full" else "/benefits",
        "Ask for `detail`: summary, which leaves out the reserves, or use fewer lives, years or payment dates.",
    )
    return value_draft(draft)
