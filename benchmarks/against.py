"""Everyday requests here and in another checkout, such as the last release: python -m benchmarks.against DIRECTORY

Each checkout has a process, which passes the same bodies to its own ASGI application, with ages that vary. Times are
processor times, the best of many short rounds taken in turns. The two sides' premiums must agree.
"""

import asyncio
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
AGES = range(40, 50)
ROUNDS = 50
LIVES = [{"sex": sex, "mortality": "tmi-2019"} for sex in ("male", "female")]
COUPLE = {"lives": LIVES, "dependence": {"family": "frank", "theta": 3.367}}
TERM = {"term": 20, "benefits": [{"type": "death"}]}
ENDOWMENT = {"term": 20, "benefits": [{"type": "death"}, {"type": "survival"}], "premium": {"frequency": 12}}
ANNUITY = {"benefits": [{"type": "annuity", "status": "last_survivor", "frequency": 12}], "premium": {"term": 1}}
POLICIES = {
    "term cover on a couple": COUPLE | TERM,
    "an endowment with expenses": {"lives": LIVES[:1], "expenses": {"per_policy": [5e5, 1e5]}} | ENDOWMENT,
    "a monthly annuity to a couple": COUPLE | ANNUITY,
}


def bodies(policy: dict, detail: str) -> list[str]:
    terms = policy | {"interest": 0.05, "sum_assured": 1e8, "detail": detail}
    return [json.dumps(terms | {"lives": [life | {"age": age} for life in policy["lives"]]}) for age in AGES]


async def post(app, body: bytes) -> bytes:
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    scope = {"type": "http", "method": "POST", "path": "/v1/policies/price", "query_string": b"", "headers": headers}
    waiting, sent = asyncio.Queue(), []
    waiting.put_nowait({"type": "http.request", "body": body})

    async def send(message: dict) -> None:
        sent.append(message.get("body", b""))

    await app(scope, waiting.get, send)
    return b"".join(sent)


async def answer_rounds() -> None:
    """For each line of bodies, writes their seconds and their premiums."""
    from app import main

    assert Path(main.__file__).is_relative_to(Path.cwd()), f"{Path.cwd()} is not a checkout of Jiwa"
    for line in sys.stdin:
        requests, start = [body.encode() for body in json.loads(line)], time.process_time()
        answers = [await post(main.app, body) for body in requests]
        seconds = time.process_time() - start
        print(json.dumps([seconds, [json.loads(answer)["premium"]["gross_annual"] for answer in answers]]), flush=True)


def start(checkout: Path) -> subprocess.Popen:
    settings = os.environ | {"PYTHONPATH": str(checkout), "JIWA_LOG_LEVEL": "error", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", __file__, "--answer"]
    return subprocess.Popen(
        command, cwd=checkout, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def ask(side: subprocess.Popen, requests: list[str]) -> tuple[float, list[float]]:
    print(json.dumps(requests), file=side.stdin, flush=True)
    return json.loads(side.stdout.readline())


def compare(other: Path) -> None:
    with start(HERE) as ours, start(other) as theirs:
        for name, policy in POLICIES.items():
            for detail in ("summary", "full"):
                requests, here, there = bodies(policy, detail), math.inf, math.inf
                for _ in range(ROUNDS):
                    (seconds, premiums), (other_seconds, expected) = ask(ours, requests), ask(theirs, requests)
                    assert all(map(math.isclose, premiums, expected))
                    here, there = min(here, seconds), min(there, other_seconds)
                print(f"{name}, {detail}: {1e3 * here / len(AGES):.3f} ms, {here / there:.2f} times the other's")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--answer":
        asyncio.run(answer_rounds())
    else:
        compare(Path(sys.argv[1]).resolve())
