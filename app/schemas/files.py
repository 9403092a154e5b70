"""How a user's file is to be read, and how it was read."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import Answer, Name, Request
from app.schemas.basis.mortality import Sex

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]
Delimiter = Literal["comma", "semicolon", "tab", "pipe"]


class FileOptions(Request):
    """How a file was saved. Each is found from the file when it is left out, and asked for if that is ambiguous."""

    sheet: Name | None = None
    """The name of the workbook's sheet to read."""
    encoding: Name | None = None
    """A text file's encoding, such as `utf-8` or `cp1252`."""
    delimiter: Delimiter | None = None
    """What stands between the cells of a text file."""
    decimal_mark: DecimalMark | None = None
    """`comma` reads 500.000 as five hundred thousand, and `point` as five hundred."""
    columns: list[Annotated[str, Field(pattern="=", max_length=300)]] = Field(default_factory=list, max_length=500)
    """`HEADING=FIELD` reads a column as that field, and `HEADING=` leaves it alone."""


class ReadOptions(FileOptions):
    """How a list of people or policies was saved."""

    date_order: DateOrder | None = None
    """`day_first` reads 01/02/2024 as 1 February."""
    p_means: Sex | None = None
    """The sex written P: `female` for Perempuan, `male` for Pria."""
    one_means: Sex | None = None
    """The sex written 1. The other is written 2."""
    term_unit: Literal["years", "months"] | None = None
    """The unit of a term whose heading states none."""


class Convention(Answer):
    """One choice that was made for the whole file."""

    name: str
    """What was chosen: the name of the option that overrides it, where there is one."""
    value: str
    """The choice."""
    reason: str
    """What settled it."""


class FileReport(Answer):
    """How the file was read."""

    rows: int
    """The number of rows of data."""
    heading_lines: list[int]
    """The lines, counted from 1, that hold the headings. Whatever is above them was taken for a title."""
    columns: dict[str, str]
    """Each field that was read, with its heading in the file."""
    other_columns: list[str]
    """The headings of the columns that were left alone."""
    conventions: list[Convention]
    """The choices that were made."""
