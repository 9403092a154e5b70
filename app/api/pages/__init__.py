"""Swagger UI and the workbench, which need no key."""
