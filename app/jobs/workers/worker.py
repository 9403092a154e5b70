"""A worker process. It reads a pickled context and then jobs from standard input, and writes back each outcome.

Nothing heavy is imported before `_step_aside`: on Linux, only threads started later inherit the low priority.
"""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from app.errors import Refusal
from app.jobs.workers.failures import JobCrashed, trace
from app.jobs.workers.memory import collect_less


def main(niceness: int) -> None:
    _step_aside(niceness)
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the outcomes
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[inbox], daemon=True).start()
    context = inbox.get()
    collect_less()
    with suppress(BrokenPipeError):
        while True:
            pickle.dump(_outcome(inbox.get(), context), outcomes)
            outcomes.flush()
    os._exit(0)


def _step_aside(niceness: int) -> None:
    """Yield the processor to quotes, be the first to go when memory runs out, and leave stopping to the server."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(niceness)
    with suppress(OSError), open("/proc/self/oom_score_adj", "r+") as score:
        score.write("1000")


def _listen(inbox: SimpleQueue[Any]) -> None:
    """The pipe closes when the server ends, however it ends. Then so does this process, even within a job."""
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    except EOFError:
        os._exit(0)
    finally:
        os._exit(1)


def _outcome(job: Any, context: Any) -> bytes | Exception:
    from app.jobs.workers.processor import ProcessorTooOld, checking_processor
    from app.pricing.context import NeedsWorker

    try:
        with checking_processor():
            return job.run(context)
    except (Refusal, NeedsWorker, ProcessorTooOld) as refusal:
        return refusal
    except Exception as error:
        return JobCrashed(trace(error))


if __name__ == "__main__":
    main(int(sys.argv[1]))
