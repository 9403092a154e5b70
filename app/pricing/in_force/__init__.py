"""A book in force: the reserves and cash flows of many policies of one product, each at its duration."""
