"""The options that several calls share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict


class Resources(TypedDict, total=False):
    """What a call may use.

    `progress(stage, done, total)` is called about twenty times a second, on the calling thread. `threads` is one for
    each core by default. A request that is estimated above `max_memory` gigabytes or `max_work` operations is refused.
    """

    progress: Callable[[str, int, int], object] | None
    threads: int | None
    max_memory: float | None
    max_work: float | None


class Arithmetic(Resources, total=False):
    """`exact=True` gives fractions, and `digits` that many right digits."""

    exact: bool
    digits: int | None


class SolverOptions(Arithmetic, total=False):
    """How a model is solved, as by the command's options of these names."""

    at: str
    waits: bool
    marginals: bool
    route: Literal["auto", "joint", "marginal"]
    method: Literal["fast", "paper", "direct"]
    kernel: Literal["auto", "generated", "table"]


def request(kind: Any, shared: Mapping[str, Any], **own: Any) -> dict[str, Any]:
    """All keyword arguments of a call, whose `shared` ones must be keys of `kind`."""
    if unknown := shared.keys() - kind.__optional_keys__:
        raise TypeError(
            f"unexpected keyword argument {min(unknown)!r}; the choices are {sorted({*own, *kind.__optional_keys__})}"
        )
    return {**shared, **own}
