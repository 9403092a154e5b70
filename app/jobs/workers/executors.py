"""Where chunks of work run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from app import __version__
from app.jobs.workers.parent import when_parent_ends

# Starting a process takes a second or two, and an estimate from a few rows overlooks repeated risks. Shorter work
# stays in threads.
_SECONDS_WORTH_PROCESSES = 8
_CONNECT_SECONDS = 20

Tag = TypeVar("Tag")
Result = TypeVar("Result")


class ExecutorFailed(OSError):
    """The work could not be run, through no fault of the input."""


@dataclass(frozen=True, slots=True)
class Workers:
    executor: Executor
    count: int

    def in_order(self, tasks: Iterable[tuple[Tag, Callable[[], Result]]]) -> Iterator[tuple[Tag, Result]]:
        """Each task's tag with its result. Only enough are taken to keep the workers busy, which bounds memory."""
        waiting: deque[tuple[Tag, Future[Result]]] = deque()
        for tag, work in tasks:
            waiting.append((tag, self.executor.submit(work)))
            if len(waiting) > self.count:
                yield _finished(*waiting.popleft())
        while waiting:
            yield _finished(*waiting.popleft())


def _finished(tag: Tag, future: Future[Result]) -> tuple[Tag, Result]:
    try:
        return tag, future.result()
    except Exception as error:
        raise ExecutorFailed(f"A worker failed, and nothing was written: {error!r}") from error


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(count: int, seconds: float) -> Iterator[Workers]:
    """`seconds` is the estimate for all the work."""
    executor: Executor = ThreadPoolExecutor(count)
    if count > 1 and seconds > _SECONDS_WORTH_PROCESSES:
        # A fork would copy polars' locks without its threads.
        executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield Workers(executor, count)
    except BaseException:
        for process in multiprocessing.active_children():
            process.kill()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    when_parent_ends(lambda: os._exit(1))


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Dask runs a lost worker's chunks again elsewhere."""
    try:
        from distributed import Client
    except ImportError:
        raise ExecutorFailed('--scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from None
    cluster: Any = Client
    try:
        client = cluster(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ExecutorFailed(f"No Dask scheduler answers at that address: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise ExecutorFailed("The Dask cluster has no workers. Start some, and run this again.") from None
        # A lambda travels by value, so it runs even where the package is missing.
        versions = client.run(lambda: __import__("app").__version__, on_error="return")
        if any(version != __version__ for version in versions.values()):
            raise ExecutorFailed(f"Every Dask worker must have jiwa-pricing {__version__} installed.")
        yield Workers(client.get_executor(pure=False), sum(client.nthreads().values()))
