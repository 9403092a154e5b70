"""A life that moves between states."""
