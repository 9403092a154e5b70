"""Which columns a product can use."""

from collections.abc import Collection, Mapping

from app.errors import Faults
from app.pricing.basis.catalogue import Catalogue
from app.pricing.basis.expenses import has_yearly_expenses
from app.pricing.policies.policy import ResolvedPolicy, resolve_policy
from app.schemas.fields import Kind
from app.schemas.policies.policy import Policy
from app.schemas.rows import POLICY_FIELDS


def policy_for(request: Policy, tables: Catalogue, columns: Mapping[str, str]) -> ResolvedPolicy:
    """The request, resolved for rows that have these columns. Each maps to the pointer at which to refuse it."""
    policy, faults = resolve_policy(request, tables, columns), Faults()
    for column, pointer in columns.items():
        if reason := _why_unused(policy, column, columns):
            faults.add(
                pointer,
                "unused_column",
                f"`{column}` would not change the cover: {reason}. Change the product, or leave the column out.",
            )
    faults.refuse_if_any()
    return policy


def _why_unused(policy: ResolvedPolicy, column: str, columns: Collection[str]) -> str | None:
    (request, product, basis), field = policy, POLICY_FIELDS[column]
    if field.life is not None:
        if field.life >= len(request.lives):
            return f"the product has no life {field.life + 1}"
        if field.kind is Kind.SEX and len({source.rates for source in basis.mortality[field.life]}) == 1:
            return "that life's mortality is the same for both sexes"
    if column == "sum_assured" and not product.pays_sum_assured:
        return "the product's benefits are fixed amounts, not shares of the sum assured"
    if column == "loan_rate" and not product.rated_loans:
        return "no benefit follows a loan with level instalments"
    if column == "loan_months" and not any(cover.loan for cover in product.covers):
        return "no benefit follows a loan"
    if (
        column == "issue_date"
        and not (request.end_date or "end_date" in columns)
        and not any(
            f"date_of_birth_{number}" in columns or (own.date_of_birth and f"age_{number}" not in columns)
            for number, own in enumerate(request.lives, 1)
        )
    ):
        return "no age is taken from a date of birth"
    if column in ("term", "term_months") and not (
        (request.premium.term is None and "premium_term" not in columns)
        or has_yearly_expenses(basis.expenses)
        or any(cover.follows_term for cover in product.covers)
    ):
        return "the premium and every benefit have ends of their own"
    return None
