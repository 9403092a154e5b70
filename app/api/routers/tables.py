"""The routes of mortality tables."""

from app.api.problems import HttpProblem
from app.api.routing import Get, Operation, Post
from app.errors import Refusal
from app.examples import EXAMPLES
from app.jobs.uploads.tables import parse_upload
from app.pricing.basis.mortality import find_table
from app.pricing.context import Context
from app.pricing.tables.describe import describe_table, list_tables
from app.schemas.tables import TableDescription, TableList


def all_tables(context: Context) -> TableList:
    return list_tables(context.tables)


def one_table(context: Context, id: str) -> TableDescription:
    try:
        return describe_table(find_table(id, context.tables, ""))
    except Refusal as refusal:
        raise HttpProblem(404, refusal.faults[0].code, refusal.faults[0].detail) from None


ROUTES: list[Operation] = [
    Get(
        "/v1/tables",
        read=all_tables,
        tag="Tables",
        summary="List the mortality tables",
        description="The shipped tables and the operator's own, each with its source and terms of use.",
    ),
    Get(
        "/v1/tables/{id}",
        read=one_table,
        parameters={"id": ("The table's id, as the list gives it.", "tmi-2019")},
        tag="Tables",
        summary="Show a table's rates",
        description="Each column comes in the form of an inline table, which you can change and give as `mortality`.",
    ),
    Post(
        "/v1/tables/parse",
        upload=parse_upload,
        upload_example={"file": EXAMPLES / "tables" / "own-table.csv"},
        tag="Tables",
        summary="Turn a file into an inline table",
        description=(
            "Reads CSV, xlsx, the Society of Actuaries' XTbML and CSV export, or a Human Mortality Database life "
            "table. Give each table's `mortality` as a life's `mortality`. The answer says how the file was read, "
            "warns of spikes, and lists where it differs from the nearest table of the catalogue. Nothing is stored."
        ),
    ),
]
