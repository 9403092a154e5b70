"""Every route, in the order in which /docs shows them. A new resource is a module with `ROUTES`, and a line here."""

from starlette.routing import BaseRoute

from app.api import aggregate, decrements, monitoring, policies, table_files, tables
from app.api.routing import Operation

OPERATIONS: list[Operation] = [
    *policies.ROUTES,
    *decrements.ROUTES,
    *aggregate.ROUTES,
    *tables.ROUTES,
    *table_files.ROUTES,
    *monitoring.ROUTES,
]

# Pages and their files: ordinary Starlette routes and mounts, which need no key and stay out of OpenAPI.
PAGES: list[BaseRoute] = []
