"""What a request promises."""
