"""Competing causes of exit."""
