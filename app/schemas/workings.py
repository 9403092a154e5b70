"""The parts that every calculation's answer shares."""

from typing import Any

from pydantic import with_config
from typing_extensions import TypedDict

from app.schemas.base import ANSWER


@with_config(ANSWER)
class Notice(TypedDict):
    """Something to know before relying on the answer."""

    code: str
    """A stable name for this kind of warning."""
    detail: str
    """What happened, and what it means for the figures."""


@with_config(ANSWER)
class Step(TypedDict):
    """One step of the calculation."""

    symbol: str
    """The name by which later steps refer to this one."""
    description: str
    """What the value means."""
    formula: str
    """How it follows from earlier steps, the request or the schedule."""
    uses: list[str]
    """The earlier symbols in the formula."""
    value: float
    """The result, not rounded."""


@with_config(ANSWER)
class TableUsed(TypedDict):
    """A table of the catalogue. Give this object as `mortality` to pin the table."""

    id: str
    """The table's id."""
    sha256: str
    """The SHA-256 of the table's figures."""


@with_config(ANSWER)
class Basis(TypedDict):
    """What is needed to get the same answer again."""

    version: str
    """The engine's version."""
    tables: list[TableUsed]
    """Each table of the catalogue that was used."""
    request: dict[str, Any]
    """The request with its defaults filled in. Posting it gives the same answer."""


@with_config(ANSWER)
class FaultReport(TypedDict):
    """One thing wrong with the input."""

    pointer: str
    """A JSON Pointer into the request as it was written; for a missing field, where it belongs."""
    code: str
    """A stable name for this kind of fault."""
    detail: str
    """What is wrong and what to do."""
