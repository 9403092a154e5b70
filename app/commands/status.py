"""The command's exit statuses. A subcommand's `run` returns one, or nothing for `DONE`."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    REFUSED = 3
    SOME_ROWS_FAILED = 4
    INTERRUPTED = 130
