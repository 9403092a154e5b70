"""Shows a valuation: its statement, schedule, steps and warnings."""
