"""Converting and fitting copulas."""
