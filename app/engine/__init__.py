"""The mathematics, on numpy arrays: no pydantic, no I/O and no state."""
