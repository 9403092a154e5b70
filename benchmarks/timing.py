"""Times rivals in turns, so that a busy moment falls on all of them alike."""

import time


def best_times(runs, rounds):
    """The least wall-clock seconds of each function."""
    best = [float("inf")] * len(runs)
    for _ in range(rounds):
        for index, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
