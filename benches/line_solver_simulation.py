"""Times the simulator of the PyPI package line-solver on a 2-limited model, for the `ratios` benchmark.

The first argument is the number of samples. Each other is one station, as for `line_solver_waits.py`. Prints the
seconds, then each station's mean count.
"""

import sys
import time

import line_solver as line


def network(stations: list[list[float]]) -> line.Network:
    model = line.Network("limited")
    source = line.Source(model, "source")
    queue = line.Queue(model, "queue", line.SchedStrategy.POLLING)
    sink = line.Sink(model, "sink")
    classes: list[line.OpenClass] = [line.OpenClass(model, f"station{index}") for index in range(len(stations))]
    for own, (rate, service, _) in zip(classes, stations, strict=True):
        source.setArrival(own, line.Exp(rate))
        queue.setService(own, line.Exp(1 / service))
    queue.setPollingType(line.PollingType.KLIMITED, 2)
    routing = model.initRoutingMatrix()
    for index, (own, (_, _, switchover)) in enumerate(zip(classes, stations, strict=True)):
        queue.setSwitchover(own, line.Exp(1 / switchover))
        routing[index] = line.Network.serial_routing([source, queue, sink])
    model.link(routing)
    return model


def main() -> None:
    stations: list[list[float]] = [[float(number) for number in station.split(",")] for station in sys.argv[2:]]
    solver = line.LDES(network(stations), samples=int(sys.argv[1]), seed=1, verbose=False)
    start: float = time.perf_counter()
    counts = solver.getAvgQLen()
    print(time.perf_counter() - start, *counts[1])


if __name__ == "__main__":
    main()
