"""The observables and the figures of a station, as the library defines them."""

from __future__ import annotations

from typing import NamedTuple

from . import _native


class Observed(NamedTuple):
    label: str
    is_count: bool


OBSERVABLES: dict[str, Observed] = {name: Observed(label, is_count) for name, label, is_count in _native.observables()}
SOLVED_FIGURES: tuple[str, ...] = tuple(name for name, _ in _native.station_figures())
SIMULATED_FIGURES: tuple[str, ...] = tuple(name for name, is_simulated in _native.station_figures() if is_simulated)
