"""A real `jiwa serve` on a free loopback port, for tests and benchmarks."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
SERVE = (sys.executable, "-m", "app.cli", "serve")


def wait_for(condition, seconds=120):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)
    return value


@dataclass
class Server:
    process: subprocess.Popen
    log_file: Path
    url: str = ""

    def output(self):
        return self.log_file.read_text()

    def log(self):
        return [json.loads(line) for line in self.output().split("\n")[:-1]]


@contextmanager
def running_server(command=SERVE, *, workers=1, folder=ROOT, patience=120, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("JIWA_")}
    environment |= {"JIWA_PORT": "0", "JIWA_WORKERS": str(workers), **variables}
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
        server = Server(process, Path(log.name))

        def address():
            output = server.output()
            assert process.poll() is None, output
            ready = output.count("Application startup complete") >= workers
            return ready and re.search(r"running on (http://\S+)", output)

        try:
            server.url = wait_for(address, patience)[1]
            yield server
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
