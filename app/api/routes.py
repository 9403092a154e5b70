"""Every route, in the order in which /docs shows them. A new resource is a module with `ROUTES`, and a line here."""

from starlette.routing import BaseRoute

from app.api.pages.workbench import workbench_routes
from app.api.routers import aggregate, copulas, decrements, monitoring, policies, portfolios, tables
from app.api.routing import Operation

OPERATIONS: list[Operation] = [
    *policies.ROUTES,
    *portfolios.ROUTES,
    *decrements.ROUTES,
    *aggregate.ROUTES,
    *copulas.ROUTES,
    *tables.ROUTES,
    *monitoring.ROUTES,
]

# Pages and their files: ordinary Starlette routes and mounts, which need no key and stay out of OpenAPI.
PAGES: list[BaseRoute] = workbench_routes()
