"""`jiwa tables parse`: a user's file as an inline table."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.commands.calculation import add_output_option, context_of, read_upload, write_answer
from app.commands.file_options import add_file_options, file_options
from app.files.tables.upload import parse_upload
from app.schemas.tables import TableOptions, TableUpload


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, xlsx, XTbML or HMD; - reads standard input")
    add_file_options(parser, TableOptions)
    add_output_option(parser)
    parser.set_defaults(run=_parse)


def _parse(arguments: Namespace) -> None:
    request = TableUpload(file=read_upload(arguments.file), **dict(file_options(arguments, TableOptions)))
    write_answer(arguments.output, parse_upload(request, context_of(arguments)))
