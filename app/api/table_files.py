"""The route that reads a user's mortality table."""

from app.api.routing import Operation, Post
from app.examples import EXAMPLES
from app.files.tables.upload import parse_upload

ROUTES: list[Operation] = [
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
