"""Rules on arrays of policies, shared by a single quote and a portfolio."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from app.engine.arrays import Mask
from app.errors import Faults

Wording = str | Callable[[int], str]


class Reject(Protocol):
    """Takes a broken rule: the rows that break it, the field, a code, and a sentence that may depend on the row."""

    def __call__(self, rows: Mask, pointer: str, code: str, detail: Wording, /) -> None: ...


class QuoteFaults(Faults):
    """The faults of a batch of one."""

    def reject(self, rows: Mask, pointer: str, code: str, detail: Wording) -> None:
        """Only the first fault of a field is kept: the later ones follow from it."""
        if np.count_nonzero(rows) and all(fault.pointer != pointer for fault in self.found):
            self.add(pointer, code, detail if isinstance(detail, str) else detail(0))
