"""The catalogue's tables, and the tables read from a user's file."""

from typing import Literal, NotRequired

from pydantic import with_config
from typing_extensions import TypedDict

from app.schemas.base import ANSWER, Name, Request
from app.schemas.workings import Notice

Column = Literal["male", "female", "unisex"]
TableAgeBasis = Literal["last_birthday", "nearest_birthday", "next_birthday"]


class Provenance(Request):
    """One section of a `catalogue.toml`. `TableSummary` says what the fields mean."""

    name: Name | None = None
    age_basis: TableAgeBasis | None = None
    publisher: str = ""
    source: str = ""
    checked: str = ""
    terms_of_use: str = ""


@with_config(ANSWER)
class ColumnSummary(TypedDict):
    """The ages that one column of a table covers."""

    first_age: int
    """The age of the first rate."""
    last_age: int
    """The age of the last rate."""
    closed: bool
    """Whether the last rate is 1. Whole-life cover needs a closed table."""
    select_years: int
    """The length of the select period; 0 if there is none."""


@with_config(ANSWER)
class TableSummary(TypedDict):
    """A table of the catalogue, and where it came from."""

    id: str
    """What to give as a life's `mortality`."""
    name: str
    """The table's full name."""
    sha256: str
    """The SHA-256 of the table's figures."""
    age_basis: TableAgeBasis | None
    """How the table counts ages; null where its source does not say."""
    publisher: str
    """Who made the table."""
    source: str
    """Where these figures were read."""
    checked: str
    """How far the figures were checked."""
    terms_of_use: str
    """What is known of the right to use and distribute them."""
    columns: dict[Column, ColumnSummary]
    """A life's `sex` chooses the column, unless it is `unisex`."""


@with_config(ANSWER)
class TableList(TypedDict):
    """The tables that this service knows."""

    tables: list[TableSummary]
    """The shipped tables, then the operator's own."""
    warnings: list[Notice]
    """Things to know before relying on the answer."""


@with_config(ANSWER)
class SelectFigures(TypedDict):
    """Rates for the first policy years."""

    first_age: int
    """The issue age of the first row."""
    rates: list[list[float]]
    """One row per issue age, with one rate per policy year."""


@with_config(ANSWER)
class TableFigures(TypedDict):
    """Death rates, in the form that a life's `mortality` takes."""

    type: Literal["table"]
    """Marks an inline table."""
    first_age: int
    """The age of the first rate in `qx`."""
    qx: list[float]
    """One-year death rates by attained age."""
    select: NotRequired[SelectFigures]
    """Select rates, used before `qx`."""


@with_config(ANSWER)
class TableDescription(TableSummary):
    """A table of the catalogue, with its figures."""

    rates: dict[Column, TableFigures]
    """Each column as an inline table."""
    warnings: list[Notice]
    """Things to know before relying on the table."""
