"""What any installation must do, wherever it came from."""

import json
import math
import re
import subprocess
from pathlib import Path
from urllib.parse import urljoin

import httpx2

from tests.examples import POSTS, example_calls
from tests.servers import ROOT

POLICY = ROOT / "examples" / "policies" / "joint-life-term.json"
NET_ANNUAL = 2_674_136.38


def check_command(jiwa: Path, folder: Path) -> None:
    answer = json.loads(subprocess.check_output([jiwa, "price", POLICY], cwd=folder))
    assert math.isclose(answer["premium"]["net_annual"], NET_ANNUAL, abs_tol=0.005), answer["premium"]


def check_service(url: str) -> None:
    """Both pages load with the files that they name, and every example is answered in every format."""
    with httpx2.Client(base_url=url, trust_env=False, timeout=120) as client:
        for page in ("/", "/docs"):
            html = client.get(page).raise_for_status().text
            files = re.findall(r'<(?:script|link)\b[^>]*\b(?:src|href)="(?!data:)([^"]+)"', html)
            assert files, f"{page} names no script"
            for name in files:
                assert "//" not in name, f"{page} loads {name} from another host"
                client.get(urljoin(page, name)).raise_for_status()
        committed = json.loads((ROOT / "openapi" / "openapi.json").read_bytes())
        assert client.get("/openapi.json").json()["paths"] == committed["paths"], "openapi.json differs"
        for path in POSTS:
            for call in example_calls(path):
                client.post(call.url, **call.body).raise_for_status()
