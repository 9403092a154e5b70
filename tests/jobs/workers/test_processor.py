"""polars' build is made to ask for a feature that its own check then finds missing."""

import os
import platform
import subprocess
import sys

import pytest

from app.api.application import create_app
from app.examples import EXAMPLES
from app.settings import Settings
from tests.contract import CheckedClient
from tests.servers import ROOT

OLD_PROCESSOR = """\
import sys
def without_avx2(event, words):
    if event == "import" and words[0].startswith("_polars_runtime"):
        sys.modules["polars._cpu_check"].check_cpu_flags.__globals__["_read_cpu_flags"] = lambda: Nothing()
class Nothing(dict):
    __contains__ = lambda self, flag: True
    __missing__ = lambda self, flag: False
sys.addaudithook(without_avx2)
"""
TABLE = EXAMPLES / "tables" / "own-table.csv"
ADVICE = 'pip install "polars[rtcompat]=='

pytestmark = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="polars checks only these")


@pytest.fixture
def site(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(OLD_PROCESSOR)
    return tmp_path


def test_the_command_says_what_to_install(site):
    command, variables = [sys.executable, "-m", "app.cli", "tables", "parse", TABLE], {"PYTHONPATH": str(site)}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines()), ADVICE in done.stderr) == (1, 1, True)


def test_the_service_says_so_for_each_upload(site, monkeypatch):
    monkeypatch.syspath_prepend(site)  # which the workers inherit
    with CheckedClient(create_app(Settings(log_level="error"))) as client:
        for _ in range(2):
            problem = client.post("/v1/tables/parse", files={"file": TABLE.read_bytes()}).json()
            assert (problem["code"], ADVICE in problem["detail"]) == ("processor_too_old", True)
