"""Short ways to read a file in a test."""

import math
from datetime import date

import pytest

from app.errors import Refusal
from app.files.inputs.policies import open_policies
from app.schemas.files import ReadOptions


def opened(file, **options):
    return open_policies(file.encode() if isinstance(file, str) else file, ReadOptions(**options))


def read(file, chunk_rows=1000, **options):
    """Each row's line, with its fault's code or else its id and values. An empty cell is None."""
    rows = {}
    for chunk in opened(file, **options).chunks(chunk_rows):
        for row, line in enumerate(chunk.lines.tolist()):
            values = [None if math.isnan(column[row]) else column[row] for column in chunk.rows.columns.values()]
            fault = chunk.rows.faults.first.get(row)
            rows[line] = fault.code if fault else (chunk.ids[row], *values)
    return rows


def column(heading, cells, **options):
    """The value, or the fault's code, of each cell of one column."""
    file = f"id\t{heading}\n" + "".join(f"A\t{cell}\n" for cell in cells)
    return [row if isinstance(row, str) else row[1] for row in read(file, **options).values()]


def refusal(action, *arguments, **options):
    with pytest.raises(Refusal) as caught:
        action(*arguments, **options)
    return caught.value.faults[0]


def days(year, month, day):
    return (date(year, month, day) - date(1970, 1, 1)).days
