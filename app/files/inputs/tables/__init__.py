"""Reads mortality tables from the files that users have."""
