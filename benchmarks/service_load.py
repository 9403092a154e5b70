"""Sends requests to a server on loopback with wrk, for a fixed time."""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

Call = tuple[str, Any]  # a path and its JSON body; without a body it is a GET

_SCRIPT = """
local requests, sent = {}, 0
function init(arguments)
  for line in io.lines(arguments[1]) do
    local method, path, body = line:match("(%S+) (%S+) (.*)")
    requests[#requests + 1] = wrk.format(method, path, {["Content-Type"] = "application/json"}, body)
  end
end
function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end
function done(summary, latency)
  local errors = summary.errors
  print(summary.requests, summary.duration / 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
        errors.status, errors.connect + errors.read + errors.write + errors.timeout)
end
"""


class Load(NamedTuple):
    requests: float
    seconds: float
    median_ms: float
    p99_ms: float
    error_answers: float
    lost: float

    @property
    def rate(self) -> float:
        return self.requests / self.seconds


def run_load(url: str, calls: Sequence[Call], *, connections: int, seconds: int) -> Load:
    lines = [f"GET {path} \n" if body is None else f"POST {path} {json.dumps(body)}\n" for path, body in calls]
    with tempfile.TemporaryDirectory() as folder:
        script, listing = Path(folder, "load.lua"), Path(folder, "calls")
        script.write_text(_SCRIPT)
        listing.write_text("".join(lines))
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-s", str(script)]
        output = subprocess.check_output(["wrk", *options, url, "--", str(listing)], text=True)
    return Load(*map(float, output.splitlines()[-1].split()))
