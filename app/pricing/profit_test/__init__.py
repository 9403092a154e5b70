"""What a premium earns, or the premium that earns a target."""
