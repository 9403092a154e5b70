"""Quotes, grids and portfolios."""
