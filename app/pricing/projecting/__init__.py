"""A block of policies on one status, step by step and on any basis: lapses, reserves and cash values."""
