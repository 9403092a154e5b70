"""One policy along axes."""
