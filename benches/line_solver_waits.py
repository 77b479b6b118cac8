"""Times a polling solver of the PyPI package line-solver, for the `ratios` benchmark.

The first argument is `gated` or `exhaustive`. Each other is one station: its arrival rate, and its
exponential mean service and switchover times, separated by commas. Prints the median of three times
in seconds, then the mean waits.
"""

import sys
import time

import numpy
from line_solver.api.polling import polling_qsys_exhaustive, polling_qsys_gated


def poisson(rate: float) -> tuple[numpy.ndarray, numpy.ndarray]:
    return numpy.array([[-rate]]), numpy.array([[rate]])


def main() -> None:
    solve = {"gated": polling_qsys_gated, "exhaustive": polling_qsys_exhaustive}[sys.argv[1]]
    stations: list[list[float]] = [[float(number) for number in station.split(",")] for station in sys.argv[2:]]
    processes = zip(
        *[(poisson(rate), poisson(1 / service), poisson(1 / switchover)) for rate, service, switchover in stations],
        strict=True,
    )
    arrivals, services, switchovers = map(list, processes)
    seconds: list[float] = []
    for _ in range(3):
        start: float = time.perf_counter()
        waits: numpy.ndarray = solve(arrivals, services, switchovers)
        seconds.append(time.perf_counter() - start)
    print(sorted(seconds)[1], *waits)


if __name__ == "__main__":
    main()
