"""The worker processes that keep heavy requests away from the event loop.

`ProcessPoolExecutor` will not do: it cannot stop one job, and one worker's death fails the jobs of all.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import LifoQueue
from typing import NamedTuple

from app.jobs.failures import DeadlinePassed, QueueFull, WorkerDied
from app.jobs.job import Job
from app.pricing.context import Context


class Finished(NamedTuple):
    """A job's answer or the exception that ended it, and the seconds for which it waited for a worker."""

    outcome: bytes | Exception
    waited: float


class Worker:
    """One process, started when it is first needed and again after it has died."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: Job, timeout: float) -> bytes | Exception:
        messages: list[Context | Job] = [job]
        process = self._process
        if process is None or process.poll() is not None:
            self.stop()
            process = self._process = _start_process()
            messages.insert(0, self._context)
        assert process.stdin and process.stdout
        deadline = threading.Timer(timeout, process.kill)
        started = time.monotonic()
        deadline.start()
        try:
            for message in messages:
                pickle.dump(message, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            return DeadlinePassed() if time.monotonic() - started >= timeout else WorkerDied(process.returncode)
        except BaseException:
            self.stop()  # half a message may be in the pipe
            raise
        finally:
            deadline.cancel()

    def kill(self) -> None:
        if process := self._process:
            process.kill()

    def stop(self) -> None:
        if process := self._process:
            with suppress(OSError), process:  # closes the pipes
                process.kill()
            process.wait()
        self._process = None


def _start_process() -> subprocess.Popen[bytes]:
    # The worker imports what the server imports, wherever it was started, and uses one core for linear algebra.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", "app.jobs.worker"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


class WorkerPool:
    """Each running job has a thread that waits on its worker's pipes, which costs the event loop nothing."""

    def __init__(self, context: Context, *, workers: int, queue: int, timeout: float) -> None:
        self._timeout = timeout
        self._places = threading.Semaphore(workers + queue)
        self._threads = ThreadPoolExecutor(workers, "job")
        self._workers = [Worker(context) for _ in range(workers)]
        self._idle: LifoQueue[Worker] = LifoQueue()  # the last used is the one most likely to be warm
        for worker in self._workers:
            self._idle.put(worker)

    @contextmanager
    def place(self) -> Iterator[None]:
        """Hold one from before a large body is read until its job ends, so that waiting bodies are bounded too."""
        if not self._places.acquire(blocking=False):
            raise QueueFull
        try:
            yield
        finally:
            self._places.release()

    def submit(self, job: Job) -> Future[Finished]:
        return self._threads.submit(self._run, job, time.monotonic())

    def close(self) -> None:
        """Ends the workers at once. The server lets its requests finish first."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown()
        for worker in self._workers:
            worker.stop()

    def _run(self, job: Job, submitted: float) -> Finished:
        worker = self._idle.get()
        waited = time.monotonic() - submitted
        try:
            return Finished(worker.run(job, self._timeout), waited)
        finally:
            self._idle.put(worker)
