"""One life's age, death rates and survival."""
