"""Builds the workbooks that the readers' tests read."""

import io
import zipfile
from datetime import date
from typing import NamedTuple

import xlsxwriter


class Formatted(NamedTuple):
    value: float
    number_format: str


class Formula(NamedTuple):
    text: str
    result: object


def workbook(rows=None, *, sheets=None, hidden=(), corner=(0, 0), merges=(), **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy", **options}) as book:
        for name, content in (sheets or {"Data": rows}).items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for merge in merges:
                sheet.merge_range(merge, None)
            for row, cells in enumerate(content, corner[0]):
                for column, cell in enumerate(cells, corner[1]):
                    if isinstance(cell, Formatted):
                        sheet.write(row, column, cell.value, book.add_format({"num_format": cell.number_format}))
                    elif isinstance(cell, Formula):
                        sheet.write_formula(row, column, cell.text, None, cell.result)
                    elif isinstance(cell, date):
                        sheet.write_datetime(row, column, cell)
                    else:
                        sheet.write(row, column, cell)
    return file.getvalue()


def edited(book, edit, part="xl/worksheets/sheet1.xml"):
    """The workbook with `edit` applied to the bytes of one part."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return file.getvalue()
