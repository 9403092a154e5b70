"""Where the example requests and files are: inside the package in a wheel, and beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_SHIPPED = _PACKAGE / "example_files"

EXAMPLES = _SHIPPED if _SHIPPED.is_dir() else _PACKAGE.parent / "examples"
