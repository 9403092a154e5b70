"""The loss at issue of a policy that has been priced: its rules, its cost and its answer."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from app.engine.loss.distribution import Loss, deciding
from app.engine.loss.outcomes import dates_of, statuses_of
from app.engine.models.joint_law import Status
from app.engine.valuation.equivalence import SHAPE
from app.engine.valuation.immediate import NODES, USUAL_PANELS
from app.pricing.explain.statement import Statement
from app.pricing.valuing.batch import Batch, Block
from app.pricing.valuing.contract import PolicyContract
from app.schemas.policies.answer import PolicyAnswer
from app.schemas.policies.loss import LossQuestions
from app.schemas.workings import Notice

ADVICE = "For the loss, pay premiums and benefits less often, shorten the cover, or pay claims at the month's end."

_LEVELS = (0.5, 0.95, 0.995)
_SECONDS_EACH = 4e-4
_SECONDS_PER_LEG = 3e-5
_SECONDS_PER_OUTCOME = 2.5e-7  # to pay it, and to sort it
_SECONDS_PER_PASS = 1e-8
_SECONDS_PER_HALVING = 4e-4
HALVINGS = 20
_STRADDLING = 0.05  # the share of the outcomes whose range holds a given loss

_NO_PREMIUM: Notice = {
    "code": "no_percentile_premium",
    "detail": "No premium of 0 or more gives so few policies that chance of no loss: the premiums are too uncertain "
    "themselves, or the level is too low. Give more `policies`, or a `level` nearer 0.5.",
}


def plan_loss(batch: Batch, asked: LossQuestions) -> float:
    """Rejects the rows whose loss has no exact distribution here, and gives the seconds that the others will take."""
    seconds = 0.0
    for contract, rows in batch.contracts:
        decides, reject, every = deciding(contract), batch.faults.stage(rows), np.ones(len(rows), bool)
        if not isinstance(decides, Status) and len(decides) > 2:
            detail = (
                f"The payments depend on {len(decides)} lives through several statuses. The loss needs two lives at "
                "most, or one `status` for the benefits, the premium and the policy's yearly expenses."
            )
            reject(every, "/loss", "needs_one_status", detail)
        else:
            seconds += len(rows) * _seconds(batch, contract, decides, _levels(asked))
    return seconds


def _seconds(batch: Batch, contract: PolicyContract, decides: Status | tuple[int, ...], levels: list[float]) -> float:
    dates, basis = dates_of(contract.legs), batch.basis
    status, outcomes, corners = decides, len(dates), 1
    if not isinstance(status, Status):
        lasts = [12 * batch.lives[life].limiting_years().max() for life in status]
        status, outcomes, corners = Status(status, 2), int(np.searchsorted(dates, lasts).prod()), 3
    each = status.seconds(basis.dependence, len(batch.lives), basis.from_birth)
    passes = 4 + sum(len(statuses_of(leg.state)) > 1 for leg in contract.benefits) + len(levels) / 10
    seconds = outcomes * (each + _SECONDS_PER_OUTCOME + passes * _SECONDS_PER_PASS)
    if any(leg.timetable.at_once for leg in contract.benefits):
        halvings, panels = HALVINGS * len(levels), USUAL_PANELS if corners == 1 else 1
        seconds += halvings * _SECONDS_PER_HALVING
        seconds += outcomes * corners * (each + _SECONDS_PER_PASS * 5) * (NODES * panels + halvings * _STRADDLING)
    return _SECONDS_EACH + len(contract.legs) * _SECONDS_PER_LEG + seconds


def add_loss(answer: PolicyAnswer, asked: LossQuestions, block: Block, statement: Statement) -> None:
    law, gross, row = block.model, statement.gross, [statement.row]
    law = replace(law, policy=law.policy[row], since=None if law.since is None else law.since[row])
    loss = Loss(block.contract, gross.amounts, law, block.batch.basis.interest)
    by_equivalence = gross is statement.required
    answer["loss"] = {
        "mean": 0.0 if by_equivalence else (statement.required.first - gross.first) * gross.margin(SHAPE),
        "variance": loss.variance,
        "standard_deviation": math.sqrt(loss.variance),
        "probability_of_loss": loss.chance_of_loss,
        "percentiles": [{"level": level, "value": loss.percentile(level)} for level in _levels(asked)],
    }
    if book := asked.portfolio:
        change = loss.premium_change(float(ndtri(book.level)) / math.sqrt(book.policies))
        premium = None if change is None or gross.first + change < 0 else gross.first + change
        answer["loss"]["percentile_premium"] = premium
        answer["warnings"] += [_NO_PREMIUM] * (premium is None)


def _levels(asked: LossQuestions) -> list[float]:
    return list(_LEVELS) if asked.levels is None else asked.levels
