"""The distribution of a portfolio's total claims in one year: the individual risk model with common shocks.

`portfolio` and `moments` work in money. `lattice` turns members into `book`s of independent claims in whole units,
`plan` lays out and costs the work on them, and `distribution` reads figures from the result.
"""
