"""The Python package against the command, the library and line-solver, as ratios in one run.

The group `python` of the `ratios` benchmark runs it, and passes the paths of the command and of itself.
"""

import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

import gluepoll as gp
import numpy

PROJECT: Path = Path(__file__).resolve().parent.parent


def seconds(work: Callable[[], object]) -> float:
    start: float = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(case: str, ours: Callable[[], float], other: Callable[[], float], most: float) -> None:
    """The sides take turns, and their medians are compared."""
    first, second = map(statistics.median, zip(*[(ours(), other()) for _ in range(7)], strict=True))
    print(f"{case:<44}{first / second:6.3f} ×  ({first:.3g} s against {second:.3g} s; target at most {most})")


def printed(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, cwd=PROJECT).stdout


def importing(package: str) -> float:
    script = f"import time; start = time.perf_counter(); import {package}; print(time.perf_counter() - start)"
    return float(printed(sys.executable, "-c", script).split()[-1])


def interrupt(case: str, work: Callable[[], object]) -> None:
    """The time from Ctrl-C until the call returns, and until its threads rest."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    pressed: float = time.perf_counter() + 1
    try:
        work()
    except KeyboardInterrupt:
        returned, used = time.perf_counter(), 0.0
        while time.process_time() - used > 0.002:
            used = time.process_time()
            time.sleep(0.02)
        rested: float = time.perf_counter()
        print(f"Ctrl-C in {case:<34}{returned - pressed:6.3f} s  ({rested - pressed:.2f} s to rest; target at most 1)")


def main() -> None:
    model, glues = gp.example("example1"), numpy.linspace(0.5, 10, 20_000)
    sweep = "sweep examples/example1.toml --vary glue.mean=0.5:10:20000 --metric raw:4 --threads 1"
    race(
        "20,000 points: Python / the command",
        lambda: seconds(lambda: gp.sweep(model, {"glue.mean": glues}, metrics="raw:4", threads=1)),
        lambda: seconds(lambda: printed(sys.argv[1], *sweep.split())),
        1.2,
    )
    race(
        "one solve of Example 1: Python / the library",
        lambda: seconds(lambda: [gp.solve(model) for _ in range(2000)]) / 2000,
        lambda: float(printed(sys.argv[2], "--one-solve")),
        2,
    )
    race("import: gluepoll / line-solver", lambda: importing("gluepoll"), lambda: importing("line_solver"), 0.1)
    interrupt("a solve", lambda: gp.solve(model, order=9, exact=True))
    interrupt("a sweep", lambda: gp.sweep(model, {"load": "0.1:0.9:1000"}, order=20))
    interrupt("a simulation", lambda: gp.simulate(model, cycles=1e9))


if __name__ == "__main__":
    main()
