"""How a command reports back. A subcommand's `run` returns an exit status, or nothing for `DONE`."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    REFUSED = 3
    SOME_ROWS_FAILED = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """A caller's own text may be in a message, and must not drive the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
