"""The distribution of the loss at issue, from the joint law of the deaths."""
