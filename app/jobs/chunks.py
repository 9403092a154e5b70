"""A list of policies, and the one loop that prices it a chunk at a time: for HTTP, the command line and Dask alike.

Whatever needs polars imports it when it runs, so that the server itself never does.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from app.jobs.workers.executors import Workers
from app.pricing.explain.warnings import request_warnings
from app.pricing.policies.json_rows import read_json_rows
from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.policies.rows import Rows
from app.pricing.portfolio.portfolio import PricedRows
from app.pricing.portfolio.totals import Tally, inherited
from app.schemas.files import FileReport, ReadOptions
from app.schemas.workings import Notice

Ids = Any
"""A list of text, or a polars series of it."""
Resolve = Callable[[Mapping[str, str]], ResolvedPolicy]
"""Gives the product for rows with these columns, each of which maps to where it is given."""
Task = tuple[Ids, Callable[[], PricedRows]]
"""A chunk's ids stay in this process. Only its work goes to a worker."""


@dataclass(frozen=True, slots=True)
class PolicyList:
    """The policies of a request or a command, however they came."""

    policy: ResolvedPolicy
    count: int
    chunks: Callable[[int], Iterable[tuple[Ids, Rows]]]
    """At most so many rows at a time."""
    warnings: list[Notice]
    report: FileReport | None = None

    @classmethod
    def from_json(cls, policies: list[dict[str, Any]], resolve: Resolve) -> Self:
        read = read_json_rows(policies)
        policy = resolve(read.pointers)
        warnings = request_warnings(policy, read.pointers) + inherited(policy, read.pointers, read.other_keys)
        if read.other_keys:
            listed = ", ".join(f"`{key[:60]}`" for key in read.other_keys[:20])
            detail = f"These keys are not a policy's, and were left alone: {listed}."
            warnings.append({"code": "other_keys", "detail": detail})
        return cls(policy, read.rows.count, lambda size: [(read.ids, read.rows)], warnings)

    @classmethod
    def from_file(cls, source: bytes | Path, options: ReadOptions, resolve: Resolve) -> Self:
        from app.files.inputs.policies import open_policies

        file = open_policies(source, options)
        policy = resolve({name: f"the column {heading}" for name, heading in file.headings.items()})
        warnings = request_warnings(policy, file.headings) + file.warnings
        warnings += inherited(policy, file.headings, file.report["other_columns"])
        return cls(
            policy, file.rows, lambda size: ((each.ids, each.rows) for each in file.chunks(size)), warnings, file.report
        )

    def price(
        self, tasks: Iterable[Task], write: Callable[[Ids, PricedRows], None], workers: Workers | None = None
    ) -> Tally:
        """Without `workers`, the work is done in this thread."""
        tally = Tally(self.warnings)
        for ids, priced in workers.in_order(tasks) if workers else ((ids, work()) for ids, work in tasks):
            write(ids, priced)
            tally.add(priced)
        return tally
