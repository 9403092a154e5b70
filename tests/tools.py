"""Optional tools. A test that lacks one is skipped, unless JIWA_REQUIRE_TOOLS=1, as in CI, when it fails."""

import importlib
import importlib.util
import os
import shutil
import subprocess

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


def recalculate(books, folder):
    """openpyxl drops the stored results of formulas, so every figure that comes back is LibreOffice's own."""
    office, openpyxl = require_program("soffice", "libreoffice"), require_module("openpyxl")
    for name, book in books.items():
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=600)
    return {path.stem: openpyxl.load_workbook(path, data_only=True) for path in (folder / "done").iterdir()}
