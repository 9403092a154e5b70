"""Optional tools. A test that lacks one is skipped, unless JIWA_REQUIRE_TOOLS=1, as in CI, when it fails."""

import importlib
import importlib.util
import os
import shutil

import pytest


def missing_tool(reason):
    if os.environ.get("JIWA_REQUIRE_TOOLS") == "1":
        pytest.fail(f"{reason}, and JIWA_REQUIRE_TOOLS=1 forbids skipping", pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def require_program(*names):
    """The path of the first of these programs that is on PATH."""
    return next(filter(None, map(shutil.which, names)), None) or missing_tool(f"{names[0]} is not installed")


def require_module(name):
    package = name.partition(".")[0]
    if importlib.util.find_spec(package) is None:
        missing_tool(f"the Python package {package} is not installed")
    return importlib.import_module(name)
