"""What is assumed: mortality, dependence, interest and expenses."""
