"""HTTP only: routes, errors, limits, access and metrics."""
