"""The shipped mortality tables: one CSV each, described in catalogue.toml."""
