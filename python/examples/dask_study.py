"""Spreads a study over a Dask cluster: one sweep of the glue for each load.

Run it as it is for a local cluster, or give it the address of a scheduler.
"""

import sys

import gluepoll as gp
import numpy
import pandas
from dask.distributed import Client

LOADS: list[float] = [0.3, 0.5, 0.7, 0.9]


def at_load(load: float, model: gp.Model) -> gp.SweepRows:
    # Dask runs a task on each core, so each task takes one thread.
    return gp.sweep(model, {"load": [load], "glue.mean": numpy.geomspace(0.05, 5, 500)}, metrics=["cost"], threads=1)


def study(client: Client, model: gp.Model) -> pandas.DataFrame:
    parts: list[gp.SweepRows] = client.gather(client.map(at_load, LOADS, model=model))
    return pandas.concat([part.to_pandas() for part in parts], ignore_index=True)


if __name__ == "__main__":
    with Client(sys.argv[1]) if sys.argv[1:] else Client(dashboard_address=None) as client:
        table: pandas.DataFrame = study(client, gp.example("switch"))
    print(table.loc[table.groupby("load")["cost"].idxmin(), ["load", "glue.mean", "cost"]])
