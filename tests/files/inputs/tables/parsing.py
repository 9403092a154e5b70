"""Short ways to parse a table in a test."""

from app.files.inputs.catalogue import load_catalogue
from app.files.inputs.tables.reading import parse_tables
from app.schemas.tables import TableOptions


def parse(file, name="", **options):
    content = file.encode() if isinstance(file, str) else file
    return parse_tables(content, name, TableOptions(**options), load_catalogue())


def rates(file, **options):
    return {table["sex"]: (table["first_age"], table["mortality"]["qx"]) for table in parse(file, **options)["tables"]}


def warnings(file, name=""):
    return {warning["code"]: warning["detail"] for warning in parse(file, name)["warnings"]}
