"""Copulas: the only part of the engine that knows how lives depend on each other."""
