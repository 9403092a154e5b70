"""One policy swept along axes."""

import math
from typing import Annotated, Any, ClassVar, Literal, NotRequired

from pydantic import Field, GetPydanticSchema, Strict

from app.schemas.base import WHOLE, Answer, Detail, Request
from app.schemas.policies.answer import PolicyValues
from app.schemas.policies.loss import LossAnswer
from app.schemas.policies.policy import Policy
from app.schemas.valuation import Premiums
from app.schemas.workings import Basis, FaultReport, MadeWith, Notice

MAX_AXES = 8
MAX_CELLS = 50_000


def described_as(model: type[Request]) -> GetPydanticSchema:
    """For a template, which is checked only once a cell's values are in it: an axis may supply a required field."""
    return GetPydanticSchema(get_pydantic_json_schema=lambda _, handler: handler(model.__pydantic_core_schema__))


class Axis(Request):
    """One field of the request, and the values that it takes."""

    path: Annotated[str, Field(pattern="^/", max_length=200)]
    """A JSON Pointer such as `/lives/0/age`, or `/policy/lives/0/age` in a profit test. Its parent must exist."""
    values: Annotated[list[Any], Field(min_length=1, max_length=MAX_CELLS)]
    """Any JSON, so that `/lives` moves both ages together."""


class Sweep(Request):
    """A request, answered for every combination of the axes' values."""

    field: ClassVar[str]
    """The field that holds the request."""
    policy_at: ClassVar[str] = ""
    """Where the policy is within that request."""

    axes: Annotated[list[Axis], Field(min_length=1, max_length=MAX_AXES)]
    """The last axis moves fastest. In a rate card, the first runs down and the second across."""
    rate_decimals: Annotated[int, Strict(), Field(ge=0, le=10), WHOLE] | None = None
    """Round each `rate` per mille to so many decimals, as a filed card does. Premiums are not rounded."""
    rate_rounding: Literal["half_up", "down", "up"] | None = None
    """The direction of that rounding: `half_up` by default."""
    detail: Detail = "full"

    @property
    def template(self) -> dict[str, Any]:
        return getattr(self, self.field)

    @property
    def cells(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)


class Grid(Sweep):
    """A policy, priced for every combination of the axes' values."""

    field = "policy"

    policy: Annotated[dict[str, Any], described_as(Policy)]
    """The policy, as for a single price."""


class GridRow(Answer):
    """One cell: its price, or the reasons why it has none."""

    values: list[Any]
    """The cell's value on each axis."""
    rate: NotRequired[float]
    """With `rate_decimals`: the gross premium of the first year per mille of the sum assured."""
    premium: NotRequired[Premiums]
    """As in a single quote."""
    present_values: NotRequired[PolicyValues]
    """As in a single quote."""
    loss: NotRequired[LossAnswer]
    """As in a single quote."""
    warnings: NotRequired[list[Notice]]
    """As in a single quote."""
    errors: NotRequired[list[FaultReport]]
    """Each points at the axis value or at the policy's field that is at fault."""


class GridAnswer(Answer):
    """The price of each cell."""

    rows: list[GridRow]
    """One per cell. The last axis moves fastest."""
    warnings: list[Notice]
    """How many cells have errors, and the first of each kind of warning among the others."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""
