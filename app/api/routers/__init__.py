"""One router for each resource."""

from app.api.routers import aggregate, copulas, decrements, monitoring, policies, portfolios, states, tables

# In the order in which /docs shows them.
ROUTERS = [each.router for each in (policies, portfolios, decrements, states, aggregate, copulas, tables, monitoring)]
