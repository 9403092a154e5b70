"""The fields that a reader looks for, and the headings under which users write them."""

from dataclasses import dataclass
from enum import Enum, auto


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
    """`MALE` or `FEMALE` of `app.pricing.policies.rows`."""
    DATE = auto()
    """Days since 1970-01-01."""


@dataclass(frozen=True)
class Field:
    """Headings are compared without case, accents, spaces or punctuation, and `name` is always one of them."""

    name: str
    kind: Kind
    english: tuple[str, ...] = ()
    indonesian: tuple[str, ...] = ()
    """One of these marks the file as Indonesian, so its dates are day first unless it shows otherwise."""
    fallback: tuple[str, ...] = ()
    """Headings that yield to any other heading of this field."""
    hints: tuple[str, ...] = ()
    """Headings that may mean this field, or something else. Such a column is left alone, with a warning."""
    optional: bool = False
    """Whether a cell may be empty. It is then NaN, or null for text, and not the row's error."""
    other_units: tuple[str, ...] = ()
    """Units that a heading may state beyond those of its kind, which the reader's `arrange` must act on."""


ID = Field(
    "id",
    Kind.TEXT,
    ("policy id", "policy no", "policy number", "member id", "member no", "member number", "certificate no"),
    ("no peserta", "nomor peserta", "id peserta", "no polis", "nomor polis", "nik", "no ktp", "nomor ktp"),
    fallback=("no", "nomor", "no urut", "nomor urut"),
)
AGE = Field("age", Kind.YEARS, ("entry age", "issue age", "age at entry"), ("usia", "usia masuk", "umur", "umur masuk"))
SEX = Field("sex", Kind.SEX, ("gender",), ("jenis kelamin", "jns kelamin", "jns kel", "kelamin", "jk", "l/p"))
DATE_OF_BIRTH = Field("date_of_birth", Kind.DATE, ("birth date", "dob"), ("tanggal lahir", "tgl lahir"))
SUM_ASSURED = Field(
    "sum_assured",
    Kind.MONEY,
    ("sum insured", "face amount"),
    (
        *("uang pertanggungan", "up", "jumlah uang pertanggungan", "plafond kredit", "plafon kredit"),
        *("nilai manfaat asuransi", "santunan asuransi"),
    ),
    fallback=("plafond", "plafon", "santunan"),
    hints=("pinjaman", "pokok pinjaman", "jumlah pinjaman", "manfaat", "sa", "amount", "principal", "loan amount"),
)
ISSUE_DATE = Field(
    "issue_date", Kind.DATE, ("date of issue",), ("mulai asuransi", "tanggal mulai asuransi", "tgl mulai asuransi")
)
MULTIPLIER = Field(
    "multiplier",
    Kind.RATE,
    ("rating multiplier",),
    hints=("rating", "extra mortality", "extra mortalita", "ekstra mortalita", "em"),
    optional=True,
)
PER_MILLE = Field("per_mille", Kind.PER_MILLE, ("rating per mille",), optional=True)
AGE_SHIFT = Field("age_shift", Kind.YEARS, ("rating age shift",), optional=True)
RATINGS = (MULTIPLIER, PER_MILLE, AGE_SHIFT)
