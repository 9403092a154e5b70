"""Measures the HTTP service on loopback, and prints Markdown: `python -m benchmarks.service [PART...]`.

Jiwa runs as `jiwa serve` does by default: one server process, with logs and metrics on. This needs wrk and Linux.
"""

import argparse
import json
import os
import platform
import random
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx2
import psutil

from benchmarks.service_load import Call, Load, run_load
from benchmarks.service_requests import (
    AWKWARD,
    COSTLIEST,
    GRID,
    HEAVY,
    PORTFOLIO,
    PRICE,
    Body,
    age_by_term,
    as_json,
    bank_card,
    mixed_calls,
    quote,
)
from benchmarks.timing import best_times
from tests.servers import Server, running_server

PEER = [sys.executable, "-m", "uvicorn", "benchmarks.service_peer:app", "--port", "0", "--no-access-log"]
MIXED_REQUESTS = 100_000


def table(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def quotes(detail: str) -> list[Call]:
    generator = random.Random(0)
    return [(PRICE, quote(generator, detail)) for _ in range(2000)]


def clean_load(server: Server, calls: list[Call], connections: int, seconds: int) -> Load:
    load = run_load(server.url, calls, connections=connections, seconds=seconds)
    if load.error_answers or load.lost:
        sys.exit(f"Some requests failed: {load}")
    return load


def post(server: Server, path: str, body: Body) -> httpx2.Response:
    return httpx2.post(server.url + path, **body, trust_env=False, timeout=300)


def throughput(seconds: int) -> None:
    """The three take turns, so that a change in the machine's load falls on all of them."""
    with running_server(PEER) as peer, running_server() as jiwa:
        runs = {
            "FastAPI, parsing only": (peer, quotes("summary"), ""),
            "summary quote": (jiwa, quotes("summary"), "at least 0.4"),
            "full quote": (jiwa, quotes("full"), "at least 0.2"),
        }
        rounds = [[clean_load(server, calls, 8, seconds).rate for server, calls, _ in runs.values()] for _ in range(4)]
    best = [max(rates) for rates in zip(*rounds[1:], strict=True)]  # the first round is the warm-up
    table("8 connections, best of 3 rounds", "Requests a second", "Ratio to the peer", "Target")
    for rate, (name, (_, _, target)) in zip(best, runs.items(), strict=True):
        row(name, f"{rate:,.0f}", f"{rate / best[0]:.3f}", target)


def grids(seconds: int) -> None:
    card, rows = age_by_term(50, 40)
    bodies = [(GRID, as_json(card)), (PORTFOLIO, as_json(rows)), (GRID, as_json(bank_card()))]
    with running_server() as server, httpx2.Client(base_url=server.url, trust_env=False, timeout=60) as client:
        runs = [lambda path=path, body=body: client.post(path, **body).raise_for_status() for path, body in bodies]
        grid, portfolio, bank = best_times(runs, 2 * seconds)
    table("Over HTTP", "Seconds", "Ratio", "Target")
    row("2,000 rows by age and term, as a portfolio", f"{portfolio:.3f}", 1, "")
    row("the same as a grid", f"{grid:.3f}", f"{grid / portfolio:.1f}", "at most 4")
    row("a card of 50 ages by 300 months", f"{bank:.2f}", "", "about a second")


def latency(seconds: int) -> None:
    calls, stop, heavy_statuses = quotes("summary"), threading.Event(), Counter[int]()

    def keep_busy(path: str, body: Body) -> None:
        while not stop.is_set():
            heavy_statuses[post(server, path, body).status_code] += 1

    heavy = [(path, build()) for path, build in HEAVY]
    with running_server() as server, ThreadPoolExecutor(len(heavy)) as threads:
        clean_load(server, calls, 1, 1)
        idle = run_load(server.url, calls, connections=1, seconds=3 * seconds)
        callers = [threads.submit(keep_busy, *request) for request in heavy]
        try:
            time.sleep(2)  # the workers start
            busy = run_load(server.url, calls, connections=1, seconds=3 * seconds)
        finally:
            stop.set()
        for caller in callers:
            caller.result()
    if set(heavy_statuses) != {200}:
        sys.exit(f"Some heavy requests failed: {heavy_statuses}")
    table("Summary quotes, 1 connection", "Median ms", "99th percentile ms", "Ratio to idle", "Failed", "Target")
    beside = f"beside {len(heavy)} callers of heavy requests ({heavy_statuses[200]} answered)"
    for name, load, target in [("idle", idle, ""), (beside, busy, "under 10, none fails")]:
        failed = f"{load.error_answers + load.lost:.0f} of {load.requests:,.0f}"
        row(name, f"{load.median_ms:.2f}", f"{load.p99_ms:.2f}", f"{load.p99_ms / idle.p99_ms:.1f}", failed, target)


def thread_ms(server: Server) -> float:
    """The processor time so far of the thread that answers quotes."""
    return int(Path(f"/proc/{server.process.pid}/schedstat").read_bytes().split()[0]) / 1e6


def awkward(seconds: int) -> None:
    """Each has idle rounds of its own just before, so that a change in the machine's load falls on both.

    The processor time of the server's thread, for one such request alone, depends far less on that load.
    """
    calls = quotes("summary")
    times = "Server's ms for one", "Idle median ms", "Median ms", "99th percentile ms"
    table("Beside one caller of", "Its status", "Its calls", *times, "Target")
    with running_server() as server, httpx2.Client(base_url=server.url, trust_env=False, timeout=60) as client:

        def keep_calling(path: str, bodies: list[Body], stop: threading.Event) -> Counter[int]:
            statuses = Counter[int]()
            while not stop.is_set():
                statuses[client.post(path, **bodies[statuses.total() % len(bodies)]).status_code] += 1
            return statuses

        for name, (path, build) in AWKWARD.items():
            bodies, stop = [as_json(build(call)) for call in range(200)], threading.Event()
            client.post(path, **bodies[-1])  # a worker starts, if it needs one
            before = thread_ms(server)
            for body in bodies[-11:-1]:
                client.post(path, **body)
            held = (thread_ms(server) - before) / 10
            idle = clean_load(server, calls, 1, seconds)
            with ThreadPoolExecutor(1) as threads:
                caller = threads.submit(keep_calling, path, bodies, stop)
                try:
                    busy = clean_load(server, calls, 1, seconds)
                finally:
                    stop.set()
            statuses, met = caller.result(), busy.median_ms <= idle.median_ms + 4
            figures = (f"{each:.2f}" for each in (held, idle.median_ms, busy.median_ms, busy.p99_ms))
            verdict = f"within 4 ms: {'met' if met else 'MISSED'}"
            row(name, ", ".join(map(str, statuses)), f"{statuses.total():,}", *figures, verdict)


def memory(seconds: int) -> None:
    table("Mixed requests so far", "Server MB", "Workers MB")
    generator, sent, shown = random.Random(0), 0.0, 0.0
    with running_server() as server:
        process = psutil.Process(server.process.pid)
        for _ in range(500):
            sent += run_load(server.url, mixed_calls(generator), connections=4, seconds=seconds).requests
            if sent >= shown:
                workers = sum(child.memory_info().rss for child in process.children())
                row(f"{sent:,.0f}", f"{process.memory_info().rss / 1e6:.1f}", f"{workers / 1e6:.1f}")
                shown += MIXED_REQUESTS / 5
            if sent >= MIXED_REQUESTS:
                break
        if failures := [line for line in server.log() if line["level"] == "error"]:
            sys.exit(f"{len(failures)} requests failed, first: {json.dumps(failures[0])}")


def costliest(seconds: int) -> None:
    """Each request is made smaller until the service takes it. Each has a new server, whose worker is running."""
    table("Request at the limits", "Body MB", "Status", "Seconds", "Answer MB", "Worker peak MB", "Server peak MB")
    for name, path, sizes, build in COSTLIEST:
        with running_server() as server, ThreadPoolExecutor(1) as threads:
            post(server, PRICE, {"json": {"wakes a worker": " " * 10**6}})
            process, peaks = psutil.Process(server.process.pid), Counter[str]()
            for size in sizes:
                body = build(size)
                request = threads.submit(post, server, path, body)
                while not request.done():
                    peaks |= peak_megabytes(process)
                    time.sleep(0.02)
                response = request.result()
                if response.status_code == 200:
                    break
            peaks |= peak_megabytes(process)
        sent = int(response.request.headers["content-length"])
        row(
            name.format(size),
            f"{sent / 1e6:.1f}",
            outcome(response),
            f"{response.elapsed.total_seconds():.1f}",
            f"{len(response.content) / 1e6:.1f}",
            f"{peaks['worker']:,}",
            f"{peaks['server']:,}",
        )


def outcome(response: httpx2.Response) -> str:
    if response.status_code == 200:
        return "200"
    problem: dict[str, Any] = response.json()
    return f"{response.status_code} `{problem.get('errors', [problem])[0]['code']}`"


def peak_megabytes(server: psutil.Process) -> Counter[str]:
    """The most memory that the server has held, and the most that any one of its workers has."""
    peaks = Counter[str]()
    for process in [server, *server.children()]:
        with suppress(OSError, IndexError):  # a worker may have just ended
            kibibytes = int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
            peaks |= Counter({"server" if process is server else "worker": kibibytes * 1024 // 10**6})
    return peaks


PARTS = {part.__name__: part for part in (throughput, grids, latency, awkward, memory, costliest)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seconds", type=int, default=3, help="the length of one round of load")
    parser.add_argument(
        "--request", nargs=2, action="append", metavar=("ROUTE", "FILE"), help="for awkward, in place of its own"
    )
    arguments = parser.parse_args()
    if arguments.request:
        AWKWARD.clear()
        for route, file in arguments.request:
            AWKWARD[Path(file).name] = route, lambda _, file=file: Path(file).read_bytes()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    machine = f"{platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start"
    print(f"Python {platform.python_version()}, {machine}")
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.seconds)
