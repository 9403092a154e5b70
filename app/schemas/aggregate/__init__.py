"""Aggregate claims."""
