"""The example credit-life product, in one run: python -m benchmarks.named_products [quotes] [file]

Borrowers are born on any day of 44 years, and borrow for any number of months up to 20 years that ends by age 65.
`quotes` needs Linux and wrk.
"""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from app.engine.lives.ages import months_after
from app.examples import EXAMPLES
from benchmarks.couples_book import FRANK, MILLION, run_portfolio, write_book
from benchmarks.service import PEER, clean_load, row, table
from benchmarks.service_requests import PRICE
from benchmarks.timing import best_times
from tests.servers import running_server

PRODUCTS = EXAMPLES / "products"
PRODUCT = json.loads((PRODUCTS / "kredit-syariah-2027-01.json").read_bytes())
APPLICATIONS, ROUNDS = 20_000, 3


def borrowers(count):
    random = np.random.default_rng(2027)
    issued = np.datetime64("2027-03-01").astype(int) + random.integers(0, 31, count)
    ages = random.integers(20, 64, count)
    months = random.integers(1, np.minimum(240, 12 * (65 - ages)) + 1)
    days = {
        "date_of_birth": months_after(issued, -12 * ages) - random.integers(1, 360, count),
        "issue_date": issued,
        "end_date": months_after(issued, months),
    }
    return pl.DataFrame(
        {
            "id": pl.int_range(count, eager=True).cast(pl.String).str.zfill(10),
            "sex": pl.Series(["male", "female"]).gather(random.integers(0, 2, count)),
            **{name: pl.Series(column).cast(pl.Date).cast(pl.String) for name, column in days.items()},
            "sum_assured": random.integers(10, 10_000, count) * 100_000,
        }
    )


def quotes():
    """Each round takes other sums, so that no application comes twice but within one."""

    def measure(server, path, turn, first=0):
        sent = applications.slice(first).with_columns(pl.col("sum_assured") + turn).iter_rows(named=True)
        calls = [(path, {"product_id": PRODUCT["id"], "application": each, "detail": "summary"}) for each in sent]
        process = psutil.Process(server.process.pid)
        before, load = sum(process.cpu_times()[:2]), clean_load(server, calls, 8, 3)
        return load.requests, load.rate, load.requests / (sum(process.cpu_times()[:2]) - before)

    applications = borrowers(APPLICATIONS)
    with running_server(PEER) as peer, running_server(JIWA_PRODUCTS_DIR=str(PRODUCTS)) as jiwa:
        seen, *new = measure(jiwa, "/v1/quotes", 0)
        while seen < APPLICATIONS:
            seen += measure(jiwa, "/v1/quotes", 0, max(0, int(seen) - 8))[0]
        sides = (peer, PRICE), (jiwa, "/v1/quotes")
        rounds = [[measure(*side, turn)[1:] for side in sides] for turn in range(1, ROUNDS + 1)]
        megabytes = psutil.Process(jiwa.process.pid).memory_info().rss / 1e6
    parsing, known = np.max(rounds, axis=0)
    table("8 connections", "Requests a second", "Ratio to the peer", "The same by processor time", "Target")
    for name, rates, target in [
        ("FastAPI, parsing only", parsing, ""),
        (f"summary quotes, once their risks have been met ({megabytes:.0f} MB)", known, "at least 0.5"),
        ("in the first three seconds after a start", new, ""),
    ]:
        row(name, f"{rates[0]:,.0f}", *(f"{ratio:.2f}" for ratio in rates / parsing), target)


def file():
    """The plain product is the named one's policy, so both must find the same premiums."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, os.environ["JIWA_PRODUCTS_DIR"] = Path(scratch), str(PRODUCTS)
        write_book(folder / "couples.csv", 1)
        borrowers(MILLION).write_csv(folder / "borrowers.csv")
        (folder / "couples.json").write_text(json.dumps(FRANK))
        (folder / "plain.json").write_text(json.dumps(PRODUCT["policy"]))
        works = {
            "named": ("--product-id", PRODUCT["id"], folder / "borrowers.csv"),
            "plain": (folder / "plain.json", folder / "borrowers.csv"),
            "couples": (folder / "couples.json", folder / "couples.csv"),
        }
        peaks, busy = ({name: [] for name in works} for _ in range(2))

        def run(name):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            peaks[name].append(run_portfolio(*works[name], "--output", folder / f"{name}-out.csv"))
            busy[name].append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

        seconds = best_times([lambda name=name: run(name) for name in works], ROUNDS)
        named, plain = (pl.read_csv(folder / f"{name}-out.csv") for name in ("named", "plain"))
    np.testing.assert_allclose(named["gross_annual"], plain["gross_annual"], rtol=1e-12)
    assert (named["instalment"] == plain["instalment"].clip(PRODUCT["minimum_instalment"])).all()
    table("1,000,000 rows, CSV to CSV", "Seconds", "MB", "The named takes", "The same by processor time", "Target")
    for name, own, target in zip(works, seconds, ["under 1 GB", "at most 2", "at most 2"], strict=True):
        ratios = seconds[0] / own, min(busy["named"]) / min(busy[name])
        row(name, f"{own:.1f}", f"{max(peaks[name]) / 1e6:.0f}", *(f"{ratio:.2f}" for ratio in ratios), target)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("quotes", "file"):
        {"quotes": quotes, "file": file}[part]()
