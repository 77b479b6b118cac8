"""Reads the plain model files that the oracle takes, and refuses any key that it would ignore."""

import json
from fractions import Fraction
from math import inf

import tomllib

STATION_KEYS = {
    *("name", "weight", "arrival_rate", "service", "switchover", "glue", "retrial_rate"),
    *("discipline", "batch_size", "drop_probability"),
}


def load(path):
    """A model file in TOML or JSON, with its numbers as they would stand in JSON."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        return json.loads(text)
    return tomllib.loads(text, parse_float=lambda number: "inf" if number == "inf" else float(number))


def _exactly(value):
    """A float stands for its shortest decimal."""
    if isinstance(value, dict):
        return {key: _exactly(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_exactly(item) for item in value]
    if value == "inf":
        return inf
    return Fraction(repr(value)) if isinstance(value, float) else value


def exact_model(model):
    """`model` with fractions for its floats."""
    if unknown := model.keys() - {"station", "defaults", "visits"}:
        raise ValueError(f"the oracle does not take {sorted(unknown)}")
    return _exactly(model)


def stations_of(model):
    """Each station's keys, with the defaults."""
    stations = [{**model.get("defaults", {}), **station} for station in model["station"]]
    if unknown := {key for station in stations for key in station} - STATION_KEYS:
        raise ValueError(f"the oracle does not take {sorted(unknown)}")
    return stations
