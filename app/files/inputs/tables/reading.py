"""Finds a table file's format, and reads its tables.

>>> file = read_tables(b"Usia;qx Pria (%);qx Wanita (%)\\n98;45,5;40\\n99;100;100\\n", TableOptions())
>>> [(table.sex, table.rates.first_age, table.rates.qx.tolist()) for table in file.tables]
[('male', 98, [0.455, 1.0]), ('female', 98, [0.4, 1.0])]
"""

import re
from pathlib import PurePath

from app.errors import Refusal
from app.files.grids.encoding import find_encoding, text_blocks
from app.files.grids.grid import quoted
from app.files.grids.source import MEGABYTE, Source, check_size, is_workbook
from app.files.inputs.tables.hmd import is_hmd, read_hmd
from app.files.inputs.tables.in_columns import read_columns
from app.files.inputs.tables.rates import TableFile
from app.files.inputs.tables.soa import read_document
from app.files.inputs.tables.soa_formats import export_document, is_export, xtbml_document
from app.files.inputs.tables.titles import names_another_decrement, not_mortality, sex_named_in, sexes_hinted
from app.files.sheets.columns import open_grids
from app.pricing.basis.catalogue import Catalogue
from app.pricing.tables.checks import compare, nearest_table, oddities
from app.pricing.tables.describe import figures, open_end, summarise_column
from app.schemas.tables import ParsedTables, TableOptions

MAX_TABLE_BYTES = 10 * MEGABYTE
_LAYOUT = ("year", "select_rows", "ultimate_rows")


def read_tables(source: Source, options: TableOptions, file_name: str = "") -> TableFile:
    file = _read_format(source, options)
    if options.sex:
        if len(file.tables) > 1:
            raise Refusal.at("/sex", "not_applicable", "Leave out `sex`: the file has a table for each.")
        file.tables[0] = file.tables[0]._replace(sex=options.sex)
        file.decide("sex", options.sex, "the option")
    if options.content:
        file.decide("content", options.content, "the option")
    if options.content != "death_rates" and all(notice["code"] != "not_mortality" for notice in file.warnings):
        titles = filter(names_another_decrement, [*file.titles, PurePath(file_name).stem])
        if title := next(titles, options.content):
            file.warnings.append(not_mortality(title))
    return file


def _read_format(source: Source, options: TableOptions) -> TableFile:
    check_size(source, MAX_TABLE_BYTES, "Keep only the table.")
    text = ""
    if not is_workbook(source):
        text = "".join(text_blocks(source, find_encoding(source, options.encoding)["value"], MAX_TABLE_BYTES))
    if re.match(r"\s*<", text):
        _only(options, "XTbML", "part", *_LAYOUT)
        return _as_format("XTbML", read_document(xtbml_document(text), options))
    if is_hmd(text):
        _only(options, "Human Mortality Database", "year")
        return _as_format("Human Mortality Database", read_hmd(text, options.year))
    grids = open_grids(source, options)
    exports = [grid for grid in grids if is_export(grid.head())]
    if len(exports) > 1:
        raise Refusal.at("/sheet", "ambiguous_sheet", "Several sheets hold such a table. Set `sheet` to one.")
    if exports:
        _only(options, "SOA export", "part", *_LAYOUT)
        return _as_format("SOA export", read_document(export_document(exports[0]), options))
    _only(options, "columns", "rates_are", "columns", *_LAYOUT)
    return _as_format("columns", read_columns(grids, options))


def _only(options: TableOptions, format_name: str, *used: str) -> None:
    """An option that would change nothing is refused: the user expects it to."""
    for name in ("part", "rates_are", "columns", *_LAYOUT):
        if name not in used and getattr(options, name):
            raise Refusal.at(f"/{name}", "not_applicable", f"Leave out `{name}`: this file's format is {format_name}.")


def _as_format(name: str, file: TableFile) -> TableFile:
    file.conventions.insert(0, {"name": "format", "value": name, "reason": "the file's content"})
    return file


def parse_tables(source: Source, file_name: str, options: TableOptions, catalogue: Catalogue) -> ParsedTables:
    """The answer for a user's file: its tables in inline form, each checked against itself and the catalogue."""
    file = read_tables(source, options, file_name)
    hinted = sexes_hinted(" ".join(file.titles), PurePath(file_name).stem)
    answer: ParsedTables = {"tables": [], "conventions": file.conventions, "warnings": file.warnings}
    for name, sex, rates in file.tables:
        nearest = nearest_table(rates, catalogue)
        answer["tables"].append(
            {"name": name, "sex": sex, **summarise_column(rates), "mortality": figures(rates), "nearest": nearest}
        )
        label = quoted(name) + (f" ({sex})" if sex and sex_named_in(name) != sex else "")
        answer["warnings"] += [*open_end(label, rates), *oddities(label, rates)]
        if nearest:
            answer["warnings"] += compare(label, sex or (min(hinted) if len(hinted) == 1 else None), nearest)
    return answer
