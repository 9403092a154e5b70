"""The sources of probabilities that a valuation can use."""
