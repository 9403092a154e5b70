"""A policy request, checked and resolved once. What can differ from one policy to the next is in `risks`."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from app.engine.copulas.joint import INDEPENDENT, Dependence
from app.engine.lives.survival import RateBook
from app.engine.models.joint_law import Status
from app.engine.valuation.interest import DiscountCurve
from app.engine.valuation.timetable import years_begun
from app.errors import Faults
from app.pricing.basis.catalogue import Catalogue, Table
from app.pricing.basis.dependence import resolve_dependence
from app.pricing.basis.interest import resolve_interest
from app.pricing.basis.mortality import Source, rate_book, resolve_mortality
from app.pricing.product.benefits import Cover, cover_of
from app.pricing.product.premium import check_premium
from app.pricing.product.statuses import check_life, resolve_status
from app.schemas.policies.policy import Life, Policy


@dataclass(frozen=True, slots=True)
class Product:
    request: Policy
    sources: list[list[Source]]
    """For each life: its one source of rates, or the male and the female one where rows give the sex."""
    books: list[RateBook]
    dependence: Dependence
    from_birth: bool
    curve: DiscountCurve
    everyone: Status
    """All the lives are alive."""
    status: Status
    premium_status: Status
    covers: list[Cover]

    @property
    def term_months(self) -> int:
        """0 for whole life."""
        return self.request.term_months or 12 * (self.request.term or 0)

    @property
    def pays_sum_assured(self) -> bool:
        """Whether any benefit is a share of it."""
        return any(cover.uses_sum_assured for cover in self.covers)

    @property
    def has_yearly_expenses(self) -> bool:
        """Whether any expense falls due for as long as the policy is in force."""
        expenses = self.request.expenses
        return bool(expenses and (expenses.per_policy or expenses.per_mille))

    @property
    def tables(self) -> list[Table]:
        """Those of the catalogue that the lives use, with repeats."""
        return [source.table for life in self.sources for source in life if source.table]

    def open_statuses(self, whole_life: bool) -> list[Status]:
        """The statuses whose lifetime sets the length of some leg."""
        statuses = [status for cover in self.covers if (status := cover.open_status(whole_life))]
        if whole_life:
            statuses += [self.status] if self.has_yearly_expenses else []
            statuses.append(self.premium_status)
        return list(dict.fromkeys(statuses))

    def filled_request(self) -> Policy:
        """The request with the defaults that depend on other fields filled in."""
        request, term = self.request, self.term_months
        status = request.status or "joint_life"
        premium: dict[str, Any] = {"status": request.premium.status or status}
        if term and request.premium.term is None:
            premium["term"] = years_begun(term)
        return request.model_copy(
            update={
                "status": status,
                "premium": request.premium.model_copy(update=premium),
                "benefits": [cover.filled(status, term) for cover in self.covers],
            }
        )


def resolve_product(request: Policy, tables: Catalogue, columns: Collection[str] = ()) -> Product:
    """`columns` names the fields that the rows of a portfolio will supply."""
    faults, count = Faults(), len(request.lives)
    sources = []
    for index, life in enumerate(request.lives):
        _check_age(request, index, columns, faults)
        with faults:
            sources.append(_sources(life, index, f"sex_{index + 1}" in columns, tables))
    dependence = INDEPENDENT
    with faults:
        dependence = resolve_dependence(request.dependence, count)
    if request.term is not None and request.term_months is not None:
        faults.add("/term_months", "contradiction", "Give `term` or `term_months`, not both.")
    everyone = Status(tuple(range(count)), count)
    status = resolve_status(request.status, everyone, count, "/status", faults)
    premium_status = resolve_status(request.premium.status, status, count, "/premium/status", faults)
    check_premium(request.premium, faults)
    _check_deaths(request, faults)
    covers = [
        cover_of(request, index, status, premium_status, columns, faults) for index in range(len(request.benefits))
    ]
    from_birth = bool(request.dependence and request.dependence.measured_from == "birth" and not dependence.independent)
    books = [rate_book(*(source.rates for source in life)) for life in sources]
    curve = resolve_interest(request.interest)
    product = Product(request, sources, books, dependence, from_birth, curve, everyone, status, premium_status, covers)
    per_mille = request.expenses and request.expenses.per_mille
    if request.sum_assured is None and "sum_assured" not in columns and (per_mille or product.pays_sum_assured):
        faults.add(
            "/sum_assured",
            "missing",
            "Add `sum_assured`: a benefit without an amount, a `share` and a `per_mille` expense all refer to it.",
        )
    faults.refuse_if_any()
    return product


def _sources(life: Life, index: int, either_sex: bool, tables: Catalogue) -> list[Source]:
    pointer = f"/lives/{index}"
    if either_sex:
        return [resolve_mortality(life.mortality, sex, tables, pointer) for sex in ("male", "female")]
    return [resolve_mortality(life.mortality, life.sex, tables, pointer)]


def _check_age(request: Policy, index: int, columns: Collection[str], faults: Faults) -> None:
    life, pointer = request.lives[index], f"/lives/{index}"
    has_age_column = f"age_{index + 1}" in columns
    if life.age is not None and life.date_of_birth is not None:
        faults.add(f"{pointer}/date_of_birth", "contradiction", "Give `age` or `date_of_birth`, not both.")
    elif f"date_of_birth_{index + 1}" in columns or (life.date_of_birth is not None and not has_age_column):
        if request.issue_date is None and "issue_date" not in columns:
            faults.add("/issue_date", "missing", "Add `issue_date`: an age is taken from a date of birth on that day.")
        if request.age_basis is None:
            faults.add("/age_basis", "missing", "Add `age_basis`: last_birthday, nearest_birthday or next_birthday.")
    elif life.age is None and not has_age_column:
        faults.add(f"{pointer}/age", "missing", "Add `age`, or `date_of_birth`.")


def _check_deaths(request: Policy, faults: Faults) -> None:
    seen = set()
    for index, death in enumerate(request.deaths or ()):
        check_life(death.life, len(request.lives), f"/deaths/{index}/life", faults)
        if death.life in seen:
            faults.add(f"/deaths/{index}/life", "contradiction", "This life's death is listed twice. Keep one.")
        seen.add(death.life)
