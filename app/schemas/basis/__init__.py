"""What a request assumes."""
