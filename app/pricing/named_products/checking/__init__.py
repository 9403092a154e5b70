"""What loading a product does not find: applications within its limits that would get no price."""
