"""The error and warning codes, as the specification and the manual list them."""

import tomllib
from functools import cache
from pathlib import Path

GROWS = "A code keeps its meaning, and the list will grow: be ready for one that you do not know."
_SECTIONS = {
    "problems": "The `code` of a request that failed, after its HTTP status.",
    "errors": "The `code` of a fault: in a 422's `errors`, in a grid's cell, in a row, or on the command line.",
    "warnings": "The `code` of an answer's `warnings`. Each input moves the answer, is warned of, or is refused.",
}


@cache
def codes() -> dict[str, dict[str, str]]:
    """Each section's codes, with their meanings."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def listed(section: str) -> str:
    """As Markdown."""
    rows = [f"| `{code}` | {meaning} |" for code, meaning in sorted(codes()[section].items())]
    return "\n".join(["| Code | Meaning |", "|---|---|", *rows])


def manual_page() -> str:
    head = (
        "# Codes\n\n<!-- Written by scripts/write_openapi.py from app/schemas/codes.toml. -->\n\n"
        f"A program should act on `code`, and show `detail`, whose words may change. {GROWS}\n"
    )
    return head + "".join(f"\n## {name.title()}\n\n{what}\n\n{listed(name)}\n" for name, what in _SECTIONS.items())
