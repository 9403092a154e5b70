"""One router for each resource."""

from app.api.routers import aggregate, copulas, decrements, monitoring, policies, portfolios, tables

# In the order in which /docs shows them.
ROUTERS = [each.router for each in (policies, portfolios, decrements, aggregate, copulas, tables, monitoring)]
