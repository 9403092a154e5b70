"""What the service says of itself, and how it reports an error."""

from typing import Literal, NotRequired

from app.schemas.base import Answer
from app.schemas.workings import FaultReport


class Health(Answer):
    """The service has loaded its tables and is taking requests."""

    status: Literal["ok"]
    """Always `ok`: a service that is not well does not answer."""
    version: str
    """The engine's version."""


class Problem(Answer):
    """An error, as RFC 9457 lays it out."""

    type: Literal["about:blank"]
    """The status and `code` say what kind of error this is."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status."""
    code: str
    """A stable name for this kind of error."""
    detail: str
    """What went wrong and what to do."""
    request_id: str
    """The request's id in the service's log."""
    errors: NotRequired[list[FaultReport]]
    """In a 422, the first 100 faults."""
    error_count: NotRequired[int]
    """In a 422, the number of faults found."""
