"""A plain, slow second implementation of the contract. It imports nothing from `app`, and counts time in months."""
