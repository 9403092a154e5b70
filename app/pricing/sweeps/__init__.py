"""A request along axes: for a policy's grid and for a profit test's alike."""
