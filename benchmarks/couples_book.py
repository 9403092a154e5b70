"""The book of couples by which portfolios are timed, and a run of the command."""

import numpy as np
import polars as pl

from benchmarks.timing import peak_memory_of

MILLION = 1_000_000
THETA, RATE = 3.367, 0.05
INDEPENDENT = {
    "lives": [{"sex": sex, "mortality": "tmi-2019"} for sex in ("male", "female")],
    "interest": RATE,
    "benefits": [{"type": "death"}],
}
FRANK = INDEPENDENT | {"dependence": {"family": "frank", "theta": THETA}}


def book(size, rated=False, seed=2026):
    random = np.random.default_rng(seed)
    columns = {"age_1": random.integers(20, 66, size), "age_2": random.integers(20, 66, size)}
    columns |= {"term": random.integers(5, 31, size), "sum_assured": random.integers(10, 1000, size) * MILLION}
    return columns | ({f"multiplier_{life}": random.uniform(1, 2, size) for life in (1, 2)} if rated else {})


def write_book(path, millions):
    with path.open("wb") as file:
        for part in range(millions):
            ids = pl.int_range(part * MILLION, (part + 1) * MILLION, eager=True).cast(pl.String).str.zfill(10)
            pl.DataFrame({"id": ids} | book(MILLION, seed=2026 + part)).write_csv(file, include_header=not part)


def run_portfolio(*words):
    return peak_memory_of("portfolio", *words)
