"""What a column can hold, and the headings under which a reader looks for it."""

import math
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from app.schemas.basis.mortality import Sex

CHUNK_ROWS = 100_000  # the most rows of columns that are held at a time

MALE, FEMALE = 0.0, 1.0
SEX_CODES: dict[Sex, float] = {"male": MALE, "female": FEMALE}


class Kind(Enum):
    """How a column's cells are read. All but TEXT become floats."""

    TEXT = auto()
    MONEY = auto()
    """May have Rp before it and `,-` after it. The heading may give a scale, such as (juta)."""
    DECIMAL = auto()
    RATE = auto()
    """A decimal. A % or ‰, in the cell or in the heading, divides it."""
    PER_MILLE = auto()
    """A number per thousand, which stays as it is written."""
    WHOLE = auto()
    YEARS = auto()
    """A whole number, which may be followed by `tahun` or `years`."""
    MONTHS = auto()
    SURVIVORS = auto()
    """A number of lives, which is often grouped in thousands and need not be whole."""
    SEX = auto()
    """`MALE` or `FEMALE`."""
    DATE = auto()
    """Days since 1970-01-01."""
    CHOICE = auto()
    """The number that one of the field's `choices` stands for."""


@dataclass(frozen=True)
class Field:
    """Headings are compared without case, accents, spaces or punctuation, and `name` is always one of them."""

    name: str
    kind: Kind
    english: tuple[str, ...] = ()
    indonesian: tuple[str, ...] = ()
    """One of these marks the file as Indonesian, so its dates are day first unless it shows otherwise."""
    fallback: tuple[str, ...] = ()
    """Headings that yield to the ordinary headings of this field."""
    hints: tuple[str, ...] = ()
    """Headings that may mean this field, or something else. Such a column is left alone, with a warning."""
    optional: bool = False
    """Whether a cell may be empty. It is then NaN, or null for text, and not the row's error."""
    other_units: tuple[str, ...] = ()
    """Units that a heading may state beyond those of its kind, which the reader's `arrange` must act on."""
    not_per_mille: bool = False
    """Whether a figure per mille would be another thing, and so is not read as this rate."""
    zeros: tuple[str, ...] = ()
    """Words in lower case that stand for 0."""
    loose: tuple[str, ...] = ()
    """Headings that yield even to a fallback, and that never get a file refused. Where there are two, or one is
    unclear or of no use, the column is left alone. A heading that is added goes here, so no file stops working."""
    loose_indonesian: tuple[str, ...] = ()
    ranks: tuple[tuple[str, ...], ...] = ()
    """Groups of the ordinary headings, each of which yields to those before it, and to any that is in none."""
    last_resort: tuple[str, ...] = ()
    """Headings that yield even to a loose one."""
    choices: tuple[tuple[str, float], ...] = ()
    """Words in lower case, without spaces or hyphens, and what each stands for."""


def day_number(day: date | None) -> float:
    """A date as a column holds it: days since 1970-01-01."""
    return math.nan if day is None else float((day - date(1970, 1, 1)).days)
