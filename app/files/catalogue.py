"""Loads the shipped mortality tables, and an insurer's own."""

import csv
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import numpy as np

from app.engine.mortality import RateTable
from app.errors import Refusal
from app.pricing.catalogue import Catalogue, Table
from app.pricing.tables import ListedTable, digest
from app.schemas.parsing import validate
from app.schemas.tables import Provenance

LISTING = "catalogue.toml"


def load_catalogue(extra_dir: Path | None = None) -> Catalogue:
    """The shipped tables, then one table for each file in `extra_dir`, whose id is the file's name."""
    tables = dict(_shipped_tables())
    if extra_dir is None:
        return tables
    if not extra_dir.is_dir():
        raise Refusal.at("", "no_tables_directory", f"{extra_dir} is not a directory. Correct JIWA_TABLES_DIR.")
    for path in sorted(extra_dir.glob("*.csv")):
        if path.stem in tables or not re.fullmatch(r"[a-z0-9._-]+", path.stem):
            raise Refusal.at("", "table_id_taken", f"{path}: this id cannot be used. Rename the file.")
        tables[path.stem] = _listed(path.stem, _read_shipped(path), Provenance())
    return tables


@cache
def _shipped_tables() -> Catalogue:
    folder = files("mortality_data")
    return {
        table_id: _listed(table_id, _read_shipped(folder / f"{table_id}.csv"), validate(Provenance, section))
        for table_id, section in tomllib.loads((folder / LISTING).read_text("utf-8")).items()
    }


def _read_shipped(file: Traversable) -> dict[str, RateTable]:
    """Our own files are plain, and their digests are tested, so they need no general reader and no polars."""
    headers, *rows = csv.reader(file.read_text("utf-8").splitlines())
    ages, *columns = np.array(rows, dtype=float).T.copy()
    return {sex: RateTable(int(ages[0]), rates) for sex, rates in zip(headers[1:], columns, strict=True)}


def _listed(table_id: str, columns: Mapping[str, RateTable], provenance: Provenance) -> Table:
    described: dict[str, Any] = provenance.model_dump() | {"name": provenance.name or table_id}
    return ListedTable(id=table_id, sha256=digest(columns), columns=columns, **described)
