"""Times rivals in turns, so that a busy moment falls on all of them alike."""

import time


def best_times(runs, rounds, clock=time.perf_counter):
    """The least seconds of each function, by default on the wall clock."""
    best = [float("inf")] * len(runs)
    for _ in range(rounds):
        for index, run in enumerate(runs):
            start = clock()
            run()
            best[index] = min(best[index], clock() - start)
    return best
