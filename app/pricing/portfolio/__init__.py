"""Many policies of one product."""
