"""The parts that every calculation's answer shares."""

from typing import Any

from app.schemas.base import Answer


class Notice(Answer):
    """Something to know before relying on the answer."""

    code: str
    """A stable name for this kind of warning."""
    detail: str
    """What happened, and what it means for the figures."""


class Step(Answer):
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


class TableUsed(Answer):
    """A table of the catalogue. Give this object as `mortality` to pin the table."""

    id: str
    """The table's id."""
    sha256: str
    """The SHA-256 of the table's figures."""


class MadeWith(Answer):
    """What a stored answer is traced by."""

    version: str
    """The engine's version."""
    tables: list[TableUsed]
    """Each table of the catalogue that was used."""


class Basis(MadeWith):
    """What is needed to get the same answer again."""

    request: dict[str, Any]
    """The request with its defaults filled in. Posting it gives the same answer."""


class FaultReport(Answer):
    """One thing wrong with the input."""

    pointer: str
    """A JSON Pointer into the request as it was written; for a missing field, where it belongs."""
    code: str
    """A stable name for this kind of fault."""
    detail: str
    """What is wrong and what to do."""
