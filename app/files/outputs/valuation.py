"""A valuation's rows, cash flows and totals as files."""

from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import polars as pl

from app.files.outputs.portfolio import reading_notes, rows_frame
from app.files.outputs.results import FORMATS, Summary
from app.pricing.explain.workings import record
from app.pricing.in_force.book import ValuedRows
from app.pricing.in_force.resolved import ResolvedValuation
from app.pricing.in_force.totals import FLOW_COLUMNS, Ledger
from app.pricing.policies.rows import PolicyChunk
from app.schemas.files import FileReport
from app.schemas.in_force.answer import ProjectedMonth
from app.schemas.in_force.request import ValuationTerms
from app.schemas.policies.portfolio import PortfolioOptions
from app.schemas.workings import Notice

_TOTALS = {
    "rows": "Rows read",
    "valued": "Rows valued",
    "cancelled": "Rows cancelled",
    "failed": "Rows with errors",
    "failed_sum_assured": "Sum assured of the rows with errors",
    "policies": "Policies valued",
    "sum_assured": "Their sum assured",
    "pv_premiums": "Value of the premiums",
    "pv_benefits": "Value of the benefits",
    "pv_surrenders": "Value of the surrenders",
    "pv_expenses": "Value of the expenses",
    "reserve": "Reserve, before the floor",
    "cash_value": "Cash values",
    "held": "Reserve held",
}


class ValuationFile:
    """Each policy's row. A workbook also has all the rest."""

    def __init__(self, file_format: str, output: BinaryIO, rows: int, options: PortfolioOptions) -> None:
        self._results, self._options = FORMATS[file_format](output, rows, options.output_decimal_mark), options
        self._has_sheets = file_format == "xlsx"

    def write(self, chunk: PolicyChunk, valued: ValuedRows) -> None:
        unvalued, cancelled = pl.Series(valued.values.held).is_nan(), pl.Series(valued.cancelled)
        status = pl.Series(["valued", "failed", "cancelled"]).gather(unvalued.cast(pl.UInt8) + cancelled.cast(pl.UInt8))
        more = {
            "status": status,
            "group": pl.Series(chunk.texts.get("group", status.clear(len(status))), dtype=pl.String),
            "duration_months": pl.Series(valued.duration).set(unvalued, None),
        }
        self._results.write(rows_frame(chunk, valued.values._asdict(), valued.faults, valued.applied, more))

    def close(
        self,
        valuation: ResolvedValuation,
        ledger: Ledger,
        projection: list[ProjectedMonth] | None,
        report: FileReport | None,
    ) -> list[Notice]:
        """Gives all the warnings."""
        totals: Mapping[str, Any] = ledger.totals
        sums = [(label, totals[name]) for name, label in _TOTALS.items()]
        unexplained = totals["rows"] - totals["valued"] - totals["cancelled"] - totals["failed"]
        sums.insert(4, ("Rows read, less those three", unexplained))
        terms = ValuationTerms.model_construct(
            **{key: vars(valuation.terms)[key] for key in ValuationTerms.model_fields}
        )
        tables = {}
        if self._has_sheets:
            tables["Cash flows"] = cash_flows(ledger)
            if groups := ledger.groups:
                tables["Groups"] = pl.DataFrame([{"group": each["group"], **each["totals"]} for each in groups])
                tables["Cash flows by group"] = group_cash_flows(ledger)
            if projection:
                tables["Projection"] = pl.DataFrame(projection)
        notes = reading_notes(self._options, report)
        return self._results.close(Summary(ledger.warnings, sums, notes, record(terms, valuation.tables), tables))


def cash_flows(ledger: Ledger) -> pl.DataFrame:
    return _flows(ledger.cash_flows, {})


def group_cash_flows(ledger: Ledger) -> pl.DataFrame:
    """Rows without groups are one group without a name."""
    groups = [(each["group"], each["cash_flows"]) for each in ledger.groups] or [("", ledger.cash_flows)]
    return _flows([{"group": name, **row} for name, rows in groups for row in rows], {"group": pl.String})


def _flows(rows: Sequence[Mapping[str, Any]], first: dict[str, Any]) -> pl.DataFrame:
    return pl.DataFrame(rows, first | dict.fromkeys(FLOW_COLUMNS, pl.Float64) | {"period": pl.Int64})
