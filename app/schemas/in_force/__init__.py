"""The valuation of a book in force."""
