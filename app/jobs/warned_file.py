"""A file that is made for download, with the warnings that it has no place for."""

from collections.abc import Iterable
from typing import Self

from app.schemas.workings import Notice

WARNINGS_HEADER = "X-Warnings"


class WarnedFile(bytes):
    """What a `FileMaker` gives for a CSV file. It travels as any bytes do, and a route names its warnings in a header.

    >>> WarnedFile(b"id", [{"code": code, "detail": "…"} for code in ("a", "b", "a")]).headers
    {'X-Warnings': 'a, b'}
    """

    warnings: list[Notice]

    def __new__(cls, content: bytes, warnings: Iterable[Notice] = ()) -> Self:
        file = super().__new__(cls, content)
        file.warnings = list(warnings)
        return file

    @property
    def headers(self) -> dict[str, str]:
        """Only the codes: a warning's sentence may hold a user's text."""
        codes = dict.fromkeys(warning["code"] for warning in self.warnings)
        return {WARNINGS_HEADER: ", ".join(codes)} if codes else {}
