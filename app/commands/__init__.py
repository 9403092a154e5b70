"""The subcommands of `jiwa`: each module has a `configure(parser)` that sets `run` among its defaults."""
