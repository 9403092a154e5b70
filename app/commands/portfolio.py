"""`jiwa portfolio`: a file of policies of one product, priced in chunks."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from app.commands import policy_lists as lists
from app.commands.calculation import context_of, indented, read_input
from app.commands.file_options import file_options
from app.commands.status import Exit
from app.files.outputs.portfolio import PortfolioFile
from app.jobs.chunks import PolicyList
from app.jobs.output import open_outputs
from app.pricing.explain.workings import record
from app.pricing.policies.rows import PolicyChunk
from app.pricing.portfolio.columns import Uses, policy_for
from app.pricing.portfolio.portfolio import Portfolio, PricedRows, price_rows
from app.pricing.portfolio.totals import Tally
from app.schemas.files import FileReport
from app.schemas.parsing import parse_json, validate
from app.schemas.policies.policy import Policy
from app.schemas.policies.portfolio import PolicyFileOptions


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("product", type=Path, metavar="PRODUCT.json", help="a policy request")
    lists.add_list_options(parser)

    def run(arguments: Namespace) -> Exit:
        lists.check_files(parser, [arguments.product, arguments.policies], [arguments.output, arguments.report])
        return _run(arguments, lists.format_of(parser, arguments.output, arguments.format))

    parser.set_defaults(run=run)


def _run(arguments: Namespace, file_format: str) -> Exit:
    request = validate(Policy, parse_json(read_input(arguments.product)))
    source = lists.source_of(arguments)
    tables, options = context_of(arguments).tables, file_options(arguments, PolicyFileOptions)
    policies = PolicyList.from_file(source, options, Uses(request, tables), partial(policy_for, request, tables))
    policy, report = policies.policy, policies.report
    assert report
    seconds_per_row = Portfolio(policy, next(iter(policies.chunks(lists.SAMPLE_ROWS))).rows).seconds_per_row
    size = lists.chunk_rows(arguments, seconds_per_row)
    with (
        open_outputs(arguments.output, *filter(None, [arguments.report])) as (output, *reports),
        lists.workers_of(arguments, policies.count * seconds_per_row) as workers,
        lists.progress_bar(policies.count) as progress,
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
    lists.tell(report, warnings, _results(report, tally))
    return Exit.SOME_ROWS_FAILED if tally.totals["failed"] else Exit.DONE


def _results(report: FileReport, tally: Tally) -> list[str]:
    totals = tally.totals
    return [
        f"Priced {totals['priced']:,} of {totals['rows']:,} policies; {totals['failed']:,} failed.",
        *[f"With their counts, the totals are of {totals['policies']:,} policies."] * ("count" in report["columns"]),
        *(f"Total {name}: {total:,.2f}" for name, total in _sums(tally)),
    ]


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
