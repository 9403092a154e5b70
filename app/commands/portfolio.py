"""`jiwa portfolio`: a file of policies of one product, priced in chunks."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

from tqdm import tqdm

from app.commands.calculation import add_output_option, context_of, destination, indented, read_input
from app.commands.file_options import add_file_options, file_options
from app.commands.status import Exit, printable
from app.files.outputs.portfolio import PortfolioFile
from app.files.outputs.results import FORMATS
from app.jobs.chunks import PolicyList
from app.jobs.output import open_outputs
from app.jobs.workers.executors import Workers, cluster_workers, local_workers, usable_cores
from app.pricing.explain.workings import record
from app.pricing.policies.rows import PolicyChunk
from app.pricing.portfolio.columns import Uses, policy_for
from app.pricing.portfolio.portfolio import Portfolio, PricedRows, price_rows
from app.pricing.portfolio.totals import Tally
from app.schemas.fields import CHUNK_ROWS
from app.schemas.files import FileReport
from app.schemas.parsing import parse_json, validate
from app.schemas.policies.policy import Policy
from app.schemas.policies.portfolio import PolicyFileOptions
from app.schemas.workings import Notice

_LEAST_CHUNK_ROWS = 50
_CHUNK_SECONDS = 2  # a costly product gets smaller chunks, so that all workers have some and progress shows


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("product", type=Path, metavar="PRODUCT.json", help="a policy request")
    parser.add_argument("policies", type=Path, metavar="POLICIES", help="CSV or xlsx; - reads standard input")
    add_output_option(parser)
    parser.add_argument("--format", choices=list(FORMATS), help="default: by the output's name, or else csv")
    parser.add_argument(
        "--report", type=destination, metavar="FILE", help="also write totals, warnings and basis as JSON"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=_positive, metavar="N", help="price on this many cores; default: all")
    where.add_argument("--scheduler", metavar="ADDRESS", help="price on the Dask cluster at this address")
    parser.add_argument("--chunk-rows", type=_positive, metavar="N", help=f"default: up to {CHUNK_ROWS:,}")
    add_file_options(parser, PolicyFileOptions, "reading the file, and writing the answer")

    def run(arguments: Namespace) -> Exit:
        suffix = arguments.output.suffix[1:].lower() if arguments.output else ""
        if suffix in ("json", "xls") and not arguments.format:
            parser.error(f"this command does not write {suffix}: use {' or '.join(FORMATS)}")
        written = [path.resolve() for path in (arguments.output, arguments.report) if path and str(path) != "-"]
        if len({arguments.product.resolve(), arguments.policies.resolve(), *written}) < 2 + len(written):
            parser.error("the inputs, the output and the report must all be different files")
        return _run(arguments, arguments.format or (suffix if suffix in FORMATS else "csv"))

    parser.set_defaults(run=run)


def _positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise ArgumentTypeError("give a whole number from 1")
    return int(text)


def _run(arguments: Namespace, file_format: str) -> Exit:
    request = validate(Policy, parse_json(read_input(arguments.product)))
    source = read_input(arguments.policies) if str(arguments.policies) == "-" else arguments.policies
    tables, options = context_of(arguments).tables, file_options(arguments, PolicyFileOptions)
    policies = PolicyList.from_file(source, options, Uses(request, tables), partial(policy_for, request, tables))
    policy, report = policies.policy, policies.report
    assert report
    seconds_per_row = Portfolio(policy, next(iter(policies.chunks(2000))).rows).seconds_per_row
    size = arguments.chunk_rows or min(CHUNK_ROWS, max(_LEAST_CHUNK_ROWS, int(_CHUNK_SECONDS / seconds_per_row)))
    with (
        open_outputs(arguments.output, *filter(None, [arguments.report])) as (output, *reports),
        _workers(arguments, policies.count * seconds_per_row) as workers,
        tqdm(total=policies.count, unit=" policies", unit_scale=True, disable=None, leave=False) as progress,
    ):
        file = PortfolioFile(file_format, output, policies.count, options)

        def write(chunk: PolicyChunk, priced: PricedRows) -> None:
            file.write(chunk, priced)
            progress.update(chunk.rows.count)

        price = partial(price_rows, policy, show_applied=options.layout == "full")
        tally = policies.price(((chunk, partial(price, chunk.rows)) for chunk in policies.chunks(size)), write, workers)
        warnings = file.close(tally, policy, report)
        for written in reports:
            figures = {"totals": tally.totals, "warnings": warnings, "file": report}
            written.write(indented(figures | {"basis": record(request, policy.basis.tables)}))
    _tell(report, tally, warnings)
    return Exit.SOME_ROWS_FAILED if tally.totals["failed"] else Exit.DONE


def _workers(arguments: Namespace, seconds: float) -> AbstractContextManager[Workers]:
    if arguments.scheduler:
        return cluster_workers(arguments.scheduler)
    return local_workers(arguments.workers or usable_cores(), seconds)


def _tell(report: FileReport, tally: Tally, warnings: list[Notice]) -> None:
    totals = tally.totals
    lines = [
        "Columns: " + ", ".join(f"{name} = {heading}" for name, heading in report["columns"].items()) + ".",
        *(["Left alone: " + ", ".join(report["other_columns"]) + "."] if report["other_columns"] else []),
        *(f"Read with {choice['name']} = {choice['value']}: {choice['reason']}." for choice in report["conventions"]),
        *(f"Warning: {warning['detail']} [{warning['code']}]" for warning in warnings),
        f"Priced {totals['priced']:,} of {totals['rows']:,} policies; {totals['failed']:,} failed.",
        *[f"With their counts, the totals are of {totals['policies']:,} policies."] * ("count" in report["columns"]),
        *(f"Total {name}: {total:,.2f}" for name, total in _sums(tally)),
    ]
    print("\n".join(map(printable, lines)), file=sys.stderr)


def _sums(tally: Tally) -> list[tuple[str, float]]:
    """By their columns' names, unless those would call a single premium annual."""
    gross = "gross_single" if tally.paid_at_once else "gross_annual"
    totals = tally.totals
    yearly = [] if tally.paid_at_once else [("net_annual", totals["net_annual"])]
    return [
        ("net_single", totals["net_single"]),
        *yearly,
        (gross, totals["gross_annual"]),
        ("instalment", totals["instalment"]),
    ]
