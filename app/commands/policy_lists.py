"""What the commands that work through a file of policies share: their options, their workers and their words."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NoReturn

from tqdm import tqdm

from app.commands.calculation import add_output_option, destination, read_input
from app.commands.file_options import add_file_options
from app.commands.status import printable
from app.files.outputs.results import FORMATS
from app.jobs.workers.executors import Workers, cluster_workers, local_workers, usable_cores
from app.schemas.fields import CHUNK_ROWS
from app.schemas.files import FileReport
from app.schemas.named_products.quotes import ProductUsed
from app.schemas.policies.portfolio import PolicyFileOptions
from app.schemas.workings import Notice

SAMPLE_ROWS = 2000
"""The first rows, whose cost stands for that of the others."""
_LEAST_CHUNK_ROWS = 50
_CHUNK_SECONDS = 2  # a costly product gets smaller chunks, so that all workers have some and progress shows


def add_list_options(parser: ArgumentParser) -> None:
    parser.add_argument("policies", type=Path, metavar="POLICIES", help="CSV or xlsx; - reads standard input")
    add_output_option(parser)
    parser.add_argument("--format", choices=list(FORMATS), help="default: by the output's name, or else csv")
    parser.add_argument(
        "--report", type=destination, metavar="FILE", help="also write totals, warnings and basis as JSON"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=_positive, metavar="N", help="work on this many cores; default: all")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on the Dask cluster at this address")
    parser.add_argument("--chunk-rows", type=_positive, metavar="N", help=f"default: up to {CHUNK_ROWS:,}")
    add_file_options(parser, PolicyFileOptions, "reading the file, and writing the answer")


def add_product_options(parser: ArgumentParser, instead: str) -> None:
    parser.add_argument("--product-id", metavar="ID", help=f"{instead}, one of the products in JIWA_PRODUCTS_DIR")
    parser.add_argument("--product-version", metavar="VERSION", help="default: that of each row's issue date")


def _positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise ArgumentTypeError("give a whole number from 1")
    return int(text)


def format_of(parser: ArgumentParser, path: Path | None, chosen: str | None = None) -> str:
    suffix = path.suffix[1:].lower() if path else ""
    if suffix in ("json", "xls") and not chosen:
        parser.error(f"this command does not write {suffix}: use {' or '.join(FORMATS)}")
    return chosen or (suffix if suffix in FORMATS else "csv")


def check_files(parser: ArgumentParser, inputs: Sequence[Path | None], outputs: Sequence[Path | None]) -> None:
    """Any of them may be absent."""
    read, written = ([path.resolve() for path in paths if path and str(path) != "-"] for paths in (inputs, outputs))
    if len({*read, *written}) < len(read) + len(written) or sum(str(path) == "-" for path in inputs) > 1:
        parser.error("the inputs and the outputs must all be different files")


def source_of(arguments: Namespace) -> bytes | Path:
    policies: Path = arguments.policies
    return read_input(policies) if str(policies) == "-" else policies


def chunk_rows(arguments: Namespace, seconds_per_row: float) -> int:
    return arguments.chunk_rows or min(CHUNK_ROWS, max(_LEAST_CHUNK_ROWS, int(_CHUNK_SECONDS / seconds_per_row)))


def workers_of(arguments: Namespace, seconds: float) -> AbstractContextManager[Workers]:
    if arguments.scheduler:
        return cluster_workers(arguments.scheduler)
    return local_workers(arguments.workers or usable_cores(), seconds)


def progress_bar(policies: int) -> "tqdm[NoReturn]":
    """Shown only on a terminal."""
    return tqdm(total=policies, unit=" policies", unit_scale=True, disable=None, leave=False)


def versions_used(products: list[ProductUsed]) -> list[str]:
    return [f"Under {each['id']}, version {each['version']}, sha256 {each['sha256']}." for each in products]


def tell(report: FileReport, warnings: list[Notice], results: Iterable[str]) -> None:
    lines = [
        "Columns: " + ", ".join(f"{name} = {heading}" for name, heading in report["columns"].items()) + ".",
        *(["Left alone: " + ", ".join(report["other_columns"]) + "."] if report["other_columns"] else []),
        *(f"Read with {choice['name']} = {choice['value']}: {choice['reason']}." for choice in report["conventions"]),
        *(f"Warning: {warning['detail']} [{warning['code']}]" for warning in warnings),
        *results,
    ]
    print("\n".join(map(printable, lines)), file=sys.stderr)
