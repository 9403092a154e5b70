"""Times the policy-file reader alone: `python -m benchmarks.reading plain|indonesian|xlsx ROWS`."""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter

from app.files.inputs.policies import open_policies

BLOCK_ROWS = 500_000


def policies(kind: str, first: int, count: int) -> pl.DataFrame:
    """Seven columns. The Indonesian file has quoted names, dates, decimal commas and sums such as Rp 1.500.000,00."""
    random = np.random.default_rng(first)
    ids = "P" + pl.int_range(first, first + count, eager=True).cast(pl.String)
    terms, thousands = random.integers(5, 31, count), pl.Series(random.integers(10_000, 999_999, count))
    if kind != "indonesian":
        ages = {f"age_{life}": random.integers(20, 66, count) for life in (1, 2)}
        sexes = {f"sex_{life}": random.choice(["male", "female"], count) for life in (1, 2)}
        return pl.DataFrame({"id": ids, **ages, **sexes, "term": terms, "sum_assured": thousands * 1000})
    digits = thousands.cast(pl.String)
    return pl.DataFrame(
        {
            "No Polis": ids,
            "Nama": ["Budi; S.E."] * count,
            "Tanggal Lahir": pl.Series(random.integers(-5000, 12_000, count)).cast(pl.Date).dt.strftime("%d/%m/%Y"),
            "Jenis Kelamin": random.choice(["L", "P"], count),
            "Masa Asuransi (tahun)": terms,
            "UP": "Rp " + digits.str.head(-3) + "." + digits.str.tail(3) + ".000,00",
            "multiplier": random.choice(["", "1,25", "1,5"], count),
        }
    )


def write(path: Path, kind: str, rows: int) -> None:
    if kind == "xlsx":
        with xlsxwriter.Workbook(path) as workbook:
            policies(kind, 0, rows).write_excel(workbook)
        return
    with path.open("wb") as file:
        for first in range(0, rows, BLOCK_ROWS):
            block = policies(kind, first, min(BLOCK_ROWS, rows - first))
            block.write_csv(file, include_header=first == 0, separator=";" if kind == "indonesian" else ",")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["plain", "indonesian", "xlsx"])
    parser.add_argument("rows", type=int)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "policies"
        # In a process of its own, so that its memory is not counted.
        writer = multiprocessing.get_context("spawn").Process(target=write, args=(path, arguments.kind, arguments.rows))
        writer.start()
        writer.join()
        wall, processor = time.perf_counter(), time.process_time()
        sound = sum(chunk.rows.count - len(chunk.rows.faults.first) for chunk in open_policies(path).chunks())
        print(
            f"{sound:,} sound rows, {path.stat().st_size / 1e6:,.0f} MB: {time.perf_counter() - wall:.2f} s, "
            f"{time.process_time() - processor:.2f} s of processor time, "
            f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:,.0f} MB"
        )


if __name__ == "__main__":
    main()
