"""One small class for each type of benefit: its rules, its defaults and its leg of the contract."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from app.engine.arrays import Floats
from app.engine.models.joint_law import Status, Widowed
from app.engine.valuation.cash_flows import Leg, Unit
from app.engine.valuation.timetable import at_maturity, in_advance, in_arrears, on_exit, years_begun
from app.errors import Faults, Refusal
from app.pricing.product.amounts import check_loan, claim_timing, loan_amounts, yearly_amounts
from app.pricing.product.premium import refund_amounts
from app.pricing.product.statuses import check_life, resolve_status
from app.schemas.policies.policy import Policy
from app.schemas.product import benefits as schemas
from app.schemas.product.amounts import Loan
from app.schemas.product.premium import MONTHS_TO_PAY, Timing

Spec = TypeVar("Spec", bound=schemas.Benefit)


@dataclass(frozen=True, slots=True)
class Setting:
    """What a leg depends on beside the product. Times are in months, and a `term` of 0 is whole life."""

    term: int
    reach: Mapping[Status, float]
    """The years by which each of the product's open statuses has surely failed."""
    premium: Leg
    loan_rate: Floats | None = None


def _months(years: float) -> int:
    return round(years * 12)


@dataclass
class _Cover(ABC, Generic[Spec]):
    spec: Spec
    policy: Policy
    pointer: str
    status: Status
    money_field: ClassVar[str] = "amount"
    has_claims: ClassVar[bool] = False

    @abstractmethod
    def leg(self, setting: Setting) -> Leg: ...

    @property
    def uses_sum_assured(self) -> bool:
        return getattr(self.spec, self.money_field) is None

    def check(self, columns: Collection[str], faults: Faults) -> None:
        """The rules that do not depend on the term."""
        if not self.uses_sum_assured and vars(self.spec).get("share") is not None:
            faults.add(f"{self.pointer}/share", "contradiction", f"Give `{self.money_field}` or `share`, not both.")

    def last_month(self, term: int) -> int:
        """The benefit's `end` or `at`, or 0 for whole life."""
        fields = vars(self.spec)
        end = fields.get("end") or fields.get("at")
        return term if end is None else 0 if end == "whole_life" else _months(end)

    def open_status(self, whole_life: bool) -> Status | None:
        """The status whose lifetime sets the leg's length, if no date does."""
        return None if self.last_month(0 if whole_life else 1) else self.status

    def filled(self, status: schemas.Status, term: int) -> schemas.Benefit:
        """The benefit as it was asked for, with its defaults."""
        defaults = self._defaults(status, term)
        fields = type(self.spec).model_fields
        return self.spec.model_copy(
            update={
                name: value for name, value in defaults.items() if name in fields and getattr(self.spec, name) is None
            }
        )

    def _defaults(self, status: schemas.Status, term: int) -> dict[str, Any]:
        share = 1.0 if self.uses_sum_assured else None
        return {"status": status, "share": share, "end": term / 12 or "whole_life", "at": term / 12}

    @property
    def _unit(self) -> Unit:
        return Unit.SUM_ASSURED if self.uses_sum_assured else Unit.MONEY

    @property
    def _amount_pointer(self) -> str:
        return f"{self.pointer}/{'share' if self.uses_sum_assured else self.money_field}"

    @property
    def _amount(self) -> Any:
        amount = getattr(self.spec, "share" if self.uses_sum_assured else self.money_field)
        return 1.0 if amount is None else amount

    def _period(self, start_years: float, setting: Setting) -> tuple[int, int]:
        start, end = _months(start_years), self.last_month(setting.term)
        if not end:
            return start, max(start, _months(setting.reach[self.status]))
        if start >= end:
            raise Refusal.at(
                f"{self.pointer}/start",
                "empty_period",
                f'The benefit ends at {end / 12:g} years. Give an earlier `start`, or a later `end` or "whole_life".',
            )
        return start, end

    def _yearly(self, months: int, setting: Setting) -> Floats:
        return yearly_amounts(
            self._amount, years_begun(months), not self.last_month(setting.term), self._amount_pointer
        )

    def _needs_term(self, setting: Setting, field: str, remedy: str) -> int:
        if not setting.term:
            raise Refusal.at(
                f"{self.pointer}/{field}",
                "needs_term",
                f"A whole-life policy has no term's end. Add `term`, or {remedy}.",
            )
        return setting.term


class DeathCover(_Cover[schemas.DeathBenefit]):
    has_claims = True

    @property
    def loan(self) -> Loan | None:
        return self._amount if isinstance(self._amount, Loan) else None

    @property
    def _timing(self) -> Timing:
        return claim_timing(self.spec.timing, self.loan is not None)

    def check(self, columns: Collection[str], faults: Faults) -> None:
        super().check(columns, faults)
        if self.loan:
            check_loan(self.loan, self.uses_sum_assured, "loan_rate" in columns, self._amount_pointer, faults)

    def leg(self, setting: Setting) -> Leg:
        loan = self.loan
        if loan and not self.last_month(setting.term):
            raise Refusal.at(
                f"{self.pointer}/end", "needs_term", "A loan must end. Add `term`, `term_months` or `end`."
            )
        start, end = self._period(self.spec.start, setting)
        timetable = on_exit(start, end, MONTHS_TO_PAY[self._timing], 1 if loan else 12, setting.term or None)
        if loan is None:
            return Leg(self.status, timetable, self._yearly(end - start, setting)[timetable.elapsed // 12], self._unit)
        return Leg(self.status, timetable, loan_amounts(loan, end - start, setting.loan_rate), self._unit)

    def _defaults(self, status: schemas.Status, term: int) -> dict[str, Any]:
        return super()._defaults(status, term) | {"timing": self._timing}


class SurvivalCover(_Cover[schemas.SurvivalBenefit]):
    has_claims = True

    def open_status(self, whole_life: bool) -> None:
        return None

    def leg(self, setting: Setting) -> Leg:
        month = self.last_month(setting.term) or self._needs_term(setting, "at", "give the benefit its own `at`")
        return Leg(self.status, at_maturity(month), np.array([self._amount]), self._unit)


class AnnuityCover(_Cover[schemas.Annuity]):
    money_field = "annual_amount"

    def check(self, columns: Collection[str], faults: Faults) -> None:
        super().check(columns, faults)
        if len(self.policy.lives) > 1 and self.spec.status is None and self.policy.status is None:
            faults.add(
                f"{self.pointer}/status",
                "missing",
                'Say whose life the annuity depends on: add `status`, such as "joint_life" or "last_survivor".',
            )

    def leg(self, setting: Setting) -> Leg:
        start, end = self._period(self.spec.start, setting)
        timetable = (in_advance if self.spec.timing == "advance" else in_arrears)(start, end, 12 // self.spec.frequency)
        amounts = self._yearly(end - start, setting)[timetable.elapsed // 12] / self.spec.frequency
        return Leg(self.status, timetable, amounts, self._unit)


class SurvivorCover(_Cover[schemas.SurvivorAnnuity]):
    money_field = "annual_amount"

    def check(self, columns: Collection[str], faults: Faults) -> None:
        super().check(columns, faults)
        check_life(self.spec.life, len(self.policy.lives), f"{self.pointer}/life", faults)
        if len(self.policy.lives) == 1:
            faults.add(f"{self.pointer}/type", "needs_two_lives", "Nobody is left to survive: add a second life.")

    def open_status(self, whole_life: bool) -> Status:
        return Status((self.spec.life,), 1)

    def leg(self, setting: Setting) -> Leg:
        spec, step = self.spec, 12 // self.spec.frequency
        if setting.term and spec.end is None:
            raise Refusal.at(
                f"{self.pointer}/end",
                "missing",
                f'Say which deaths start the annuity: add `end` as the term, {setting.term / 12:g}, or "whole_life".',
            )
        start, end = _months(spec.start), self.last_month(setting.term)
        if end:
            self._period(spec.start, setting)
        earliest = start + 1
        if spec.starts == "end_of_term":
            earliest = max(earliest, self._needs_term(setting, "starts", "use after_death"))
        timetable = in_advance(earliest + -earliest % step, _months(setting.reach[self.open_status(True)]), step)
        others = tuple(life for life in range(len(self.policy.lives)) if life != spec.life)
        amounts = np.full(len(timetable.observed), self._amount / spec.frequency)
        return Leg(Widowed(spec.life, others, start, end or math.inf), timetable, amounts, self._unit)


class RefundCover(_Cover[schemas.PremiumRefund]):
    @property
    def uses_sum_assured(self) -> bool:
        return False

    def leg(self, setting: Setting) -> Leg:
        if self.spec.on == "survival":
            timetable = at_maturity(self._needs_term(setting, "on", "refund on death"))
            paid_by = timetable.paid
        else:
            instalment_step = setting.premium.timetable.observed.step
            timetable = on_exit(*self._period(0, setting), 12, instalment_step, setting.term or None)
            paid_by = timetable.elapsed
        amounts = refund_amounts(self.policy.premium, setting.premium, self.spec.fraction, paid_by)
        return Leg(self.status, timetable, amounts, Unit.PREMIUM)


Cover = _Cover[Any]

_COVERS: dict[str, type[Cover]] = {
    "death": DeathCover,
    "survival": SurvivalCover,
    "annuity": AnnuityCover,
    "survivor_annuity": SurvivorCover,
    "premium_refund": RefundCover,
}


def cover_of(
    policy: Policy, index: int, status: Status, premium_status: Status, columns: Collection[str], faults: Faults
) -> Cover:
    spec, pointer = policy.benefits[index], f"/benefits/{index}"
    default = premium_status if spec.type == "premium_refund" else status
    own = resolve_status(vars(spec).get("status"), default, len(policy.lives), f"{pointer}/status", faults)
    cover = _COVERS[spec.type](spec, policy, pointer, own)
    cover.check(columns, faults)
    return cover
