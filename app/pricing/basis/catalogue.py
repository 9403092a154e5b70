"""The named mortality tables that a calculation is handed."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.engine.lives.mortality import RateTable
from app.schemas.base import AgeBasis


@dataclass(frozen=True, eq=False)
class Table:
    """A table with its provenance. `columns` has `male` and `female`, one of them, or `unisex` alone."""

    id: str
    name: str
    sha256: str
    columns: Mapping[str, RateTable]
    publisher: str = ""
    source: str = ""
    checked: str = ""
    terms_of_use: str = ""
    age_basis: AgeBasis | None = None


Catalogue = Mapping[str, Table]
