"""One policy swept along axes."""

import math
from typing import Annotated, Any, NotRequired

from pydantic import Field, GetPydanticSchema

from app.schemas.base import Answer, Detail, Request
from app.schemas.policies.answer import PolicyValues
from app.schemas.policies.policy import Policy
from app.schemas.valuation import Premiums
from app.schemas.workings import Basis, FaultReport, Notice

MAX_AXES = 8
MAX_CELLS = 50_000

# Described as a policy, but checked only once a cell's values are in it: an axis may supply a required field.
_PolicyTemplate = Annotated[
    dict[str, Any],
    GetPydanticSchema(get_pydantic_json_schema=lambda _, handler: handler(Policy.__pydantic_core_schema__)),
]


class Axis(Request):
    """One field of the policy, and the values that it takes."""

    path: Annotated[str, Field(pattern="^/", max_length=200)]
    """A JSON Pointer into the policy, such as `/lives/0/age`. Its parent must exist."""
    values: Annotated[list[Any], Field(min_length=1, max_length=MAX_CELLS)]
    """Any JSON, so that `/lives` moves both ages together."""


class Grid(Request):
    """A policy, priced for every combination of the axes' values."""

    policy: _PolicyTemplate
    """The policy, as for a single price."""
    axes: Annotated[list[Axis], Field(min_length=1, max_length=MAX_AXES)]
    """The last axis moves fastest. In a rate card, the first runs down and the second across."""
    detail: Detail = "full"

    @property
    def cells(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)


class GridRow(Answer):
    """One cell: its price, or the reasons why it has none."""

    values: list[Any]
    """The cell's value on each axis."""
    premium: NotRequired[Premiums]
    """As in a single quote."""
    present_values: NotRequired[PolicyValues]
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
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""
